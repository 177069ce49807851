// Where a dependency no longer builds, finds its lowest newer release that installs without a build constraint.
import { firstIndex } from '../base/halving.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import type { Verdict } from '../diagnosis/verdict.js';
import { rangeAllows } from '../packaging/range.js';
import { compareVersionTexts, isFinalRelease } from '../packaging/version.js';
import type { RequirementPlaces } from '../project/range-advice.js';
import { countsOf } from '../testing/frameworks/framework-table.js';
import { ProjectInstall } from '../trials/project-install.js';
import type { TrialTools } from '../trials/trial-tools.js';
import { upgradedRange } from '../project/upgrade-range.js';
import type { Upgrade } from './upgrade.js';

/** It is offered only where the whole command passes with it. A lock has its own way to move, and is left alone. */
export async function findNewerBuild(
  tools: TrialTools,
  { culprits: [culprit] }: Verdict,
  { baseline, places }: { readonly baseline?: Snapshot; readonly places: RequirementPlaces },
): Promise<Upgrade | undefined> {
  const { releases, context, runner, budget } = tools;
  const { name, version: from, role } = culprit?.build ?? {};
  if (!culprit || !name || !from || role !== 'build-dependency' || context.project.locks.length) return undefined;
  const versions = ((await releases.list(name, from)) ?? [])
    .filter(({ version, yanked, isUnfit }) => !yanked && !isUnfit && isFinalRelease(version))
    .flatMap(({ version }) => (compareVersionTexts(version, from) > 0 ? version : []));
  const install = new ProjectInstall(tools, baseline, { installer: 'uv', resolveSeconds: Infinity });
  const pythonWith = async (version = ''): Promise<string | undefined> =>
    (await install.whole({ pins: [`${name}==${version}`] })).python;
  const installs = async (index: number): Promise<boolean> => (await pythonWith(versions[index])) !== undefined;
  if (!versions.length || !(await installs(versions.length - 1))) return undefined;

  const lowest = versions[await firstIndex(0, versions.length - 1, installs)] ?? '';
  const range = upgradedRange(places.declarationsOf(name, from).all, lowest);
  const installed = versions.findLast((version) => rangeAllows({ specifier: range }, version)) ?? lowest;
  const python = await pythonWith(installed);
  const replaces = context.inspection.environment;
  const run = python && (await runner.run({ python, isVirtual: true, replaces }, { seconds: budget.secondsLeft }));
  if (!run || !run.passed || countsOf(run)?.failed) return undefined;
  return { name, from, lowest, range, installed, isOnlyLocked: false, cures: [culprit] };
}
