// From the first run of the tests to the verdict.
import { keysOfBoth, unique, uniqueBy } from '../base/collections.js';
import { dependencyGraph, reachable } from '../baseline/dependency-graph.js';
import { differingPackages, type PackageSet } from '../baseline/package-set.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { type Finding, isExpected, isPackageChange } from '../report/finding.js';
import type { RuleId } from '../report/rule-table.js';
import { rank } from '../report/severity.js';
import { type Failure, failureKey, failuresOf, testsWith } from '../testing/failures.js';
import type { TestRun } from '../testing/test-run.js';
import type { Releases } from '../trials/releases.js';
import { scopeOf, type SearchTools, type Trials, WHOLE_COMMAND } from '../trials/trial.js';
import { isUnresolved, type Unresolved } from '../trials/unresolved.js';
import type { Goal, Problem } from './problem.js';
import { trialOnce } from './search/experiment.js';
import { search } from './search/search.js';
import { type Verdict, withoutSearch } from './verdict.js';

/** What is known of the environment before the first trial. */
export interface Question extends Pick<Problem, 'command' | 'exactPin' | 'leftOver' | 'rerun' | 'rewritten'> {
  readonly baseline: Snapshot;
  readonly present: Pick<Snapshot, 'packages'> & Partial<Snapshot>;
  /** All differences from the baseline, whatever the settings ignore. */
  readonly changes: readonly Finding[];
}

/** These can break tests too. Unless a factor undoes one, no trial can clear it. */
const OTHER_SUSPECTS: readonly RuleId[] = ['python-changed', 'platform-changed', 'tool-changed', 'variable-changed'];

/** With `mayNeedTrials` off, it spares the look at the machine that only trials need. */
export async function problemOf(
  { trials, releases }: SearchTools,
  question: Question,
  mayNeedTrials = true,
): Promise<Problem> {
  const { changes, command, exactPin, leftOver, rerun, rewritten } = question;
  const [baseline, present] = await packageSetsOf(releases, question, mayNeedTrials);
  const isOfConda = (name: string): boolean => releases.conda?.covers(name) === true;
  const changed = changes.filter(isPackageChange);
  const requested = changed.filter(isExpected).map(({ subject }) => subject);
  const added = reachable(
    dependencyGraph(present),
    requested.filter((name) => !(name in baseline)),
  );
  const isOwn = (name: string): boolean => baseline[name]?.own === true || present[name]?.own === true;
  const isKept = (name: string): boolean =>
    isOwn(name) ||
    (added.has(name) && !(name in baseline)) ||
    (!isOfConda(name) && changed.every(({ subject }) => subject !== name));
  const names = keysOfBoth(baseline, present);
  const reversible = mayNeedTrials ? await trials.reversible(question.baseline, changes) : [];
  const canUndo = ({ subject }: Finding): boolean =>
    reversible.some(({ factor, name }) => factor !== 'damage' && name === subject);
  const unswappable = changed.filter(({ subject, conda }) => conda ?? !names.includes(subject));
  const others = changes.filter((item) => OTHER_SUSPECTS.includes(item.rule) && !canUndo(item));
  const severities = new Map(changes.map(({ subject, severity }) => [subject, rank(severity)]));
  return {
    ...{ baseline, present, requested, reversible, command, exactPin, leftOver, rerun, rewritten },
    kept: unique([...names.filter(isOwn), ...differingPackages(baseline, present).filter(isKept)]),
    irreversible: unique([...unswappable, ...others].map(({ subject }) => subject)).filter((name) => !isOfConda(name)),
    modules: await releases.modulesOf(names),
    stepSize: (name) => severities.get(name) ?? 0,
  };
}

/** Where conda's packages have changed and trials can swap them, both sets have those. */
async function packageSetsOf(
  releases: Releases,
  { baseline, present: { packages, condaPackages = {} } }: Question,
  mayNeedTrials: boolean,
): Promise<[baseline: PackageSet, present: PackageSet]> {
  const hasMoved = (name: string): boolean => {
    const [old, now] = [baseline.condaPackages[name], condaPackages[name]];
    return old?.version !== now?.version || (old?.build ?? now?.build) !== now?.build;
  };
  const mayMatter = mayNeedTrials && 'python' in baseline.condaPackages;
  const isChanged = mayMatter && keysOfBoth(baseline.condaPackages, condaPackages).some(hasMoved);
  const conda = isChanged ? releases.openConda?.() : releases.conda;
  if (!conda) return [baseline.packages, packages];
  const present = await conda.setOf({ packages, condaPackages });
  return [await conda.setOf(baseline), present];
}

/** Without `run`, a trial finds out whether the present packages pass. */
export async function diagnose(
  tools: SearchTools,
  problem: Problem,
  run: TestRun | undefined,
  goal?: Goal,
): Promise<Verdict> {
  if (run && !tools.trials.history.length) tools.trials.remember(run, problem.present);
  const failures = await observedFailures(tools.trials, problem, run);
  if (!isUnresolved(failures)) return search(tools, problem, failures, goal);
  const known = run ? failuresOf(run) : [{ id: 'the command', kind: 'command', seconds: 0 } as const];
  return withoutSearch(known, { kind: 'open', obstacle: failures }, problem.present);
}

/** The failures as the observer sees them. Where it did not see the job's run, that takes a trial. */
async function observedFailures(
  trials: Trials,
  problem: Problem,
  run: TestRun | undefined,
): Promise<Failure[] | Unresolved> {
  const known = run ? failuresOf(run) : [];
  const isLogged = Boolean(run?.loggedFailures?.length);
  if (run && (run.passed || !(run.isHandedOver || isLogged))) return known;

  const setup = { packages: problem.present, takenBack: [] };
  if (isLogged && problem.rerun === 'failed') {
    // The trial gives their errors, and shows the test process that later trials start.
    const trial = await trials.run({ setup, scope: scopeOf(known) });
    if (isUnresolved(trial)) return trial;
    const ids = new Set(known.map(({ id }) => id));
    const seen = testsWith('failed', trial.run).filter(({ id }) => ids.has(id));
    const unseen = known.map((failure) => ({ ...failure, session: trial.run.sessions[0] }));
    if (seen.length) return uniqueBy([...seen, ...unseen], failureKey);
  }
  const trial = run
    ? await trials.run({ setup, scope: WHOLE_COMMAND })
    : await trialOnce(trials, { setup, scope: WHOLE_COMMAND });
  if (isUnresolved(trial)) return trial;
  return trial.run.passed ? known : failuresOf(trial.run);
}
