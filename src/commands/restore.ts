import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { dictionary, keysOfBoth, unique } from '../base/collections.js';
import { messageOf, UserError } from '../base/errors.js';
import { formatList } from '../base/text.js';
import { condaOwners } from '../baseline/conda-owners.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { programLimits } from '../config/context.js';
import { createEnvironment } from '../trials/scratch-environment.js';
import { importNames } from '../environment/import-names.js';
import { isInside } from '../io/paths.js';
import { withScratchFolder } from '../io/scratch-folder.js';
import { type Finding, isPackageChange } from '../report/finding.js';
import { subjectMatcher } from '../report/policy.js';
import { requirementFor } from '../resolver/package-installer.js';
import { installerFor } from '../resolver/project-installer.js';
import { compareWithBaseline, type Comparison } from './comparison.js';
import type { Session } from './session.js';

export interface RestorePlan {
  readonly comparison: Comparison;
  readonly install: Snapshot['packages'];
  readonly uninstall: readonly string[];
  /** Differences that no installer can undo. */
  readonly notRestorable: readonly Finding[];
}

/** What returns the environment to its baseline. Ignored packages stay as they are. */
export async function planRestore(session: Session): Promise<RestorePlan> {
  const comparison = await compareWithBaseline(session);
  const {
    baseline,
    inspection: { environment, snapshot },
  } = comparison;
  const isIgnored = subjectMatcher(session.settings.ignore);
  const changes = comparison.changes.filter((item) => !isIgnored(item));
  const fromConda = condaOwners(baseline.condaPackages);
  const isRestorable = (item: Finding): boolean => {
    const old = baseline.packages[item.subject];
    const now = environment.distributions.get(item.subject);
    if (!isPackageChange(item) || now?.installer === 'conda' || fromConda.has(item.subject)) return false;
    if (item.conda) return false;
    if (old) return requirementFor(item.subject, old, session.projectFolder) !== undefined;
    return now !== undefined && !snapshot.packages[item.subject]?.own && isInside(environment.prefix, now.site);
  };
  const names = unique(changes.filter(isRestorable).map(({ subject }) => subject));
  return {
    comparison,
    install: dictionary(Object.entries(baseline.packages).filter(([name]) => names.includes(name))),
    uninstall: names.filter((name) => !(name in baseline.packages)),
    // A new start-up hook usually goes with the package that brought it.
    notRestorable: changes.filter(
      (item) => !isRestorable(item) && !(item.rule === 'startup-hook-added' && names.length),
    ),
  };
}

export function describePlan({ comparison, install, uninstall }: RestorePlan, project: string): string[] {
  const { packages } = comparison.inspection.snapshot;
  const now = (name: string): string => (packages[name]?.version ? ` (now ${packages[name].version})` : '');
  return [
    ...Object.entries(install).map(
      ([name, entry]) => `install    ${requirementFor(name, entry, project) ?? name}${now(name)}`,
    ),
    ...uninstall.map((name) => `uninstall  ${name}${now(name)}`),
  ];
}

/** Applies a plan, and returns the plan that is left afterwards. */
export async function applyPlan(session: Session, plan: RestorePlan): Promise<RestorePlan> {
  const { environment, target } = plan.comparison.inspection;
  const isConda =
    Object.keys(environment.condaPackages).length > 0 && !existsSync(join(environment.prefix, 'condabin'));
  if (!environment.venv && !isConda) {
    throw new UserError(
      `${target.name} is a system or externally managed Python, which restore does not change. Use a virtual environment.`,
    );
  }
  await withScratchFolder(async (folder) => {
    const installer = installerFor(session, plan.comparison, folder);
    // The rehearsal fetches, builds and installs every release, so what can go wrong does so before anything is removed.
    session.log.note(`Rehearsing with ${installer.name} in a scratch environment.`);
    try {
      await installer.install(
        await createEnvironment(environment, join(folder, 'rehearsal'), programLimits(session)),
        plan.install,
      );
    } catch (error) {
      throw new UserError(`${messageOf(error)} The environment is as it was.`);
    }
    await installer.install(environment.executable, plan.install);
    const sharing = await sharingFiles(plan);
    await installer.uninstall(environment.executable, plan.uninstall);
    await installer.install(environment.executable, sharing);
  });
  const left = await planRestore(session);
  const names = [...Object.keys(left.install), ...left.uninstall];
  if (names.length) {
    throw new UserError(
      `The installer finished, but these still differ from the baseline: ${formatList(names)}. Run \`pyguard check\`.`,
    );
  }
  return left;
}

/** Packages such as opencv-python and its headless twin own the same files, which removing one takes from the other. */
async function sharingFiles({
  comparison: { baseline, inspection },
  install,
  uninstall,
}: RestorePlan): Promise<Snapshot['packages']> {
  if (!uninstall.length) return {};
  const modules = await importNames(
    inspection.target,
    inspection.environment,
    keysOfBoth(baseline.packages, inspection.snapshot.packages),
  );
  const lost = uninstall.flatMap((name) => modules.get(name) ?? []);
  // What the plan has just installed is not known to the inspection, so it is put in again to be safe.
  const isAtRisk = (name: string): boolean =>
    (name in install && !(name in inspection.snapshot.packages)) ||
    (modules.get(name) ?? []).some((module) => lost.includes(module));
  return dictionary(Object.entries(baseline.packages).filter(([name, { own }]) => !own && isAtRisk(name)));
}
