import { basename, dirname, join, resolve } from 'node:path';
import { dictionary, unique } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { formatList, plural } from '../base/text.js';
import type { Package, Snapshot } from '../baseline/snapshot-schema.js';
import { programLimits } from '../config/context.js';
import { findCulprits, TrialPackages } from '../diagnosis/bisection.js';
import { copyDistribution, createEnvironment } from '../diagnosis/scratch-environment.js';
import { activateEnvironment } from '../environment/activation.js';
import { realPath } from '../io/paths.js';
import { describeFailure, type ProcessResult, runProcess } from '../io/process.js';
import { withScratchFolder } from '../io/scratch-folder.js';
import { type Finding, isPackageChange } from '../report/finding.js';
import type { Report } from '../report/report.js';
import { RULES } from '../report/rule-table.js';
import { createReport } from '../report/verdict.js';
import { requirementFor } from '../resolver/package-installer.js';
import { compareWithBaseline, type Comparison, installerFor } from './comparison.js';
import { type Session, withSettings } from './session.js';

/** A test suite may take far longer than the default `timeout`. */
const COMMAND_SECONDS = 3600;

/** The smallest set of package changes that makes a command fail. It works in a scratch environment. */
export async function bisect(session: Session, command: readonly string[]): Promise<Report> {
  const comparison = await compareWithBaseline(session);
  const { baseline, inspection, changes } = comparison;
  const { packages } = inspection.snapshot;
  const isInstallable = (name: string): boolean =>
    [baseline.packages[name], packages[name]].every(
      (entry) => !entry || requirementFor(name, entry, session.projectFolder),
    );
  const movable = changes.filter(
    (item) =>
      isPackageChange(item) &&
      (item.subject in baseline.packages || item.subject in packages) &&
      isInstallable(item.subject),
  );
  const others = formatList(unique(changes.filter((item) => !movable.includes(item)).map(({ subject }) => subject)));
  const advice = others
    ? `These changed too, and cannot be bisected: ${others}.`
    : 'Look at the code, or at what the baseline does not record.';
  if (!movable.length) {
    throw new UserError(`No package differs from the baseline, so there is nothing to bisect. ${advice}`);
  }
  const trials = new TrialPackages(baseline.packages, packages, unique(movable.map(({ subject }) => subject)));

  const groups = await withScratchFolder(async (folder) => {
    const attempt = await openTrials(session, comparison, trials, command, folder);
    const old = await attempt(new Set());
    if (old.status !== 0) {
      throw new UserError(
        `The command fails with the baseline's packages too: it ${describeFailure({ ...old, stderr: old.stderr || old.stdout })}. ${advice}`,
      );
    }
    if ((await attempt(new Set(trials.changed))).status === 0) {
      throw new UserError(
        `The command passes with the present packages in a fresh environment, so none of them is to blame. ${advice}`,
      );
    }
    return findCulprits(trials, async (applied) => (await attempt(applied)).status !== 0);
  });

  const findings = groups.flatMap((group) =>
    group.flatMap((name) =>
      culprit(
        movable.find(({ subject }) => subject === name),
        group,
        groups,
      ),
    ),
  );
  return createReport(withSettings(session, { 'fail-on': 'never', only: [], ignore: [], overrides: [] }), {
    findings,
    skipped: [],
  });
}

function culprit(
  change: Finding | undefined,
  group: readonly string[],
  groups: readonly (readonly string[])[],
): Finding[] {
  if (!change) return [];
  const partners = group.filter((name) => name !== change.subject);
  const otherCulprits = groups.filter((other) => other !== group).flat();
  const message = [
    `The command fails${otherCulprits.length ? `, together with ${formatList(otherCulprits)},` : ''} because ${change.message}`,
    ...(partners.length ? [`It can only move together with ${formatList(partners)}.`] : []),
  ];
  return [{ ...change, rule: 'culprit', severity: RULES.culprit.severity, message: message.join(' ') }];
}

/** Builds the scratch environment. The function returned runs the command on one mix, and never twice on the same. */
async function openTrials(
  session: Session,
  comparison: Comparison,
  trials: TrialPackages,
  [program = '', ...args]: readonly string[],
  folder: string,
): Promise<(applied: ReadonlySet<string>) => Promise<ProcessResult>> {
  const { environment, snapshot } = comparison.inspection;
  const installer = installerFor(session, comparison, folder, 'uv');
  const prefix = join(folder, 'environment');
  session.log.note(
    `Building a scratch environment with ${installer.kind}, to try ${plural(trials.changed.length, 'change')}.`,
  );
  const python = await createEnvironment(environment, prefix, programLimits(session));

  const isCopied = (name: string, entry: Package): boolean =>
    !trials.changed.includes(name) && (entry.own ?? entry.source !== undefined);
  for (const [name, entry] of Object.entries(snapshot.packages)) {
    const distribution = environment.distributions.get(name);
    if (distribution && isCopied(name, entry)) copyDistribution(distribution, environment, prefix);
  }

  // Nothing may lead back into the user's environment: not PATH, not the command's own path, not `uv run`.
  const ownScripts = realPath(dirname(environment.executable));
  const isOwnScript = /[\\/]/.test(program) && realPath(dirname(resolve(session.cwd, program))) === ownScripts;
  const options = {
    cwd: session.cwd,
    seconds: session.origins.timeout ? programLimits(session).seconds : COMMAND_SECONDS,
    variables: {
      ...activateEnvironment(session.variables, python, true, environment.venv && ownScripts),
      UV_PROJECT_ENVIRONMENT: prefix,
      UV_NO_SYNC: '1',
    },
  };
  const command = [isOwnScript ? join(dirname(python), basename(program)) : program, ...args];

  let installed: Snapshot['packages'] = dictionary([]);
  const results = new Map<string, ProcessResult>();
  return async (applied) => {
    const names = [...applied].sort();
    const known = results.get(names.join());
    if (known) return known;
    const wanted = dictionary(
      Object.entries(trials.packages(applied)).filter(([name, entry]) => !isCopied(name, entry)),
    );
    await installer.uninstall(
      python,
      Object.keys(installed).filter((name) => !(name in wanted)),
    );
    await installer.install(
      python,
      dictionary(Object.entries(wanted).filter(([name, entry]) => installed[name] !== entry)),
    );
    installed = wanted;
    const result = await runProcess(command, options);
    results.set(names.join(), result);
    const what = names.length
      ? `${names.length} of ${plural(trials.changed.length, 'change')} (${formatList(names, 3)})`
      : 'the baseline';
    session.log.note(`Run ${results.size}, with ${what}: ${result.status === 0 ? 'passes' : 'fails'}`);
    return result;
  };
}
