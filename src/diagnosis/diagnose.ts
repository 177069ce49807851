import { keysOfBoth, unique } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { formatList, plural } from '../base/text.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { importNames } from '../environment/import-names.js';
import { FORMER_MODULES } from '../packaging/module.js';
import { type Finding, isExpected, isPackageChange } from '../report/finding.js';
import type { RuleId } from '../report/rule-table.js';
import { rank } from '../report/severity.js';
import { ChangeSet, type Mix } from './search/change-set.js';
import { type Culprit, CulpritSearch, Flaky, type Trials } from './search/culprit-search.js';
import { findPins, type Remedy } from './fixes/pins.js';
import { Unavailable } from './trials/release-store.js';
import { rankSuspects, type Suspects } from './search/suspects.js';
import { commandLine } from './runs/test-command.js';
import { isFromPython, quoteError, type TestRun } from './runs/test-output.js';
import { Undecided } from './runs/test-runner.js';
import type { Workbench } from './trials/workbench.js';

/** Who is to blame for a failed test command, with the evidence. */
export type Diagnosis =
  | {
      readonly blame: 'dependencies';
      readonly culprits: readonly NamedCulprit[];
      /** The environment in which the command passed under the pins. */
      readonly tested: Snapshot;
      readonly runsToCulprit: number;
    }
  | { readonly blame: 'build'; readonly culprit: Finding }
  | { readonly blame: 'code'; readonly evidence: 'nothing-changed' | 'baseline-fails'; readonly run: TestRun }
  | { readonly blame: 'flaky' }
  | {
      readonly blame: 'undecided';
      /** Whole sentences. */
      readonly reason: string;
      readonly ruledOut: readonly string[];
      readonly left: readonly string[];
      /** The next step, where it is not to carry on with the search. */
      readonly advice?: string;
    };

export interface NamedCulprit extends Remedy {
  readonly name: string;
  readonly error?: string;
  /** The packages that can only move together with it, and those without whose change it does not fail. */
  readonly movesWith: readonly string[];
  readonly partners: readonly string[];
  /** The packages that came or went with its release. */
  readonly followers: readonly string[];
}

/** What is known before the first trial. */
export interface Failure {
  readonly baseline: Snapshot;
  /** All differences from the baseline, whatever the settings ignore. */
  readonly changes: readonly Finding[];
  /** The run in the inspected environment. Without one, the trials find out whether the command fails. */
  readonly run?: TestRun;
  /** What an earlier search had left to try. */
  readonly leftOver?: readonly string[];
}

/** A release of Python or of the system can break tests, and no trial can take it back. */
const RUNNER_RULES: readonly RuleId[] = ['python-changed', 'platform-changed', 'tool-changed'];

/** Finds out why the command fails. Undefined when it turns out to pass. */
export async function diagnose(bench: Workbench, failure: Failure): Promise<Diagnosis | undefined> {
  const { baseline, changes, run } = failure;
  const isOwn = (name: string): boolean => (baseline.packages[name]?.own ?? bench.present[name]?.own) === true;
  const isSwappable = (name: string): boolean => (name in baseline.packages || name in bench.present) && !isOwn(name);
  const changed = unique(changes.filter(isPackageChange).map(({ subject }) => subject));
  const unavailable = new Map<string, string>();
  if (run?.output.length) bench.remember(bench.present, run);

  // A release that cannot be fetched stays as it is now, and the search starts again with the results that it has.
  for (;;) {
    const swappable = changed.filter((name) => isSwappable(name) && !unavailable.has(name));
    const untried = changes.filter((item) =>
      isPackageChange(item)
        ? !swappable.includes(item.subject) && !isOwn(item.subject)
        : RUNNER_RULES.includes(item.rule),
    );
    try {
      const diagnosis = await search(bench, new ChangeSet(baseline.packages, bench.present, swappable), failure);
      const isOpen = diagnosis?.blame === 'code' && untried.length > 0;
      return isOpen ? untriedChanges(untried, swappable, unavailable) : diagnosis;
    } catch (error) {
      if (!(error instanceof Unavailable) || error.names.every((name) => unavailable.has(name))) throw error;
      for (const name of error.names) unavailable.set(name, error.message);
      bench.context.log.note(`The baseline's ${formatList(error.names)} cannot be fetched. ${error.message}`);
    }
  }
}

async function search(bench: Workbench, changes: ChangeSet, failure: Failure): Promise<Diagnosis | undefined> {
  if (!changes.candidates.length && failure.run) {
    return { blame: 'code', evidence: 'nothing-changed', run: failure.run };
  }
  const trials: Trials = {
    result: (mix) => bench.resultOf(changes.packages(mix), describeMix(mix, changes)),
    repeat: (mix) => bench.run(changes.packages(mix), `${describeMix(mix, changes)} again`),
  };
  let runsToCulprit = 0;
  const culpritSearch = new CulpritSearch(changes, trials, {
    requested: failure.changes.filter(isExpected).map(({ subject }) => subject),
    suspects: await suspectRanker(bench, changes, failure),
    leftOver: failure.leftOver,
    onFound: () => (runsToCulprit = bench.runner.runs),
  });
  const undecided = (reason: string, advice?: string): Diagnosis => {
    const { left } = culpritSearch;
    return {
      blame: 'undecided',
      reason,
      advice,
      left,
      ruledOut: changes.candidates.filter((name) => !left.includes(name)),
    };
  };
  try {
    // Someone who asks for a bisection has seen the failure. What they do not know is whether the baseline passes.
    if (!failure.run) await trials.result(culpritSearch.baselines[0] ?? changes.all);
    if ((await trials.result(changes.all)).passed) return failure.run ? { blame: 'flaky' } : undefined;
    const result = await culpritSearch.run();
    if (result.kind === 'found') {
      const { remedies, packages } = await findPins(bench, changes, result);
      const culprits = await nameCulprits(result.culprits, remedies, changes, trials);
      return { blame: 'dependencies', culprits, tested: await bench.snapshotOf(packages), runsToCulprit };
    }
    if (changes.candidates.length && !bench.wasUsed && isFromPython(result.run)) return undecided(ESCAPED);
    const evidence = changes.candidates.length ? 'baseline-fails' : 'nothing-changed';
    if (result.sameWay) return { blame: 'code', evidence, run: result.run };
    const error = quoteError(result.run);
    return undecided(
      `It fails with the baseline's packages too, but in another way${error ? `: \`${error}\`` : ''}.`,
      "Mend that failure first. `pyguard restore --apply` installs the baseline's packages.",
    );
  } catch (error) {
    if (error instanceof Flaky) return { blame: 'flaky' };
    // The build fails either way, so a missing installer must not cost the user the report.
    if (error instanceof Undecided || error instanceof UserError) return undecided(error.message);
    throw error;
  }
}

const ESCAPED =
  "The command starts a Python by its path, so it never saw the baseline's packages. Let it find `python` and its tools on `PATH`.";

function describeMix(mix: Mix, { candidates }: ChangeSet): string {
  const reverted = candidates.filter((name) => !mix.has(name));
  if (!reverted.length) return 'the present packages';
  if (!mix.size) return 'the baseline';
  return reverted.length <= mix.size
    ? `every change but ${formatList(reverted, 3)}`
    : `${mix.size} of ${plural(candidates.length, 'change')} (${formatList([...mix].sort(), 3)})`;
}

async function suspectRanker(
  bench: Workbench,
  changes: ChangeSet,
  failure: Failure,
): Promise<(run: TestRun) => Suspects> {
  const { target, environment } = bench.context.inspection;
  const installed = await importNames(target, environment, keysOfBoth(changes.before, changes.after));
  const modules = new Map([...installed].map(([name, own]) => [name, [...own, ...(FORMER_MODULES[name] ?? [])]]));
  const severities = new Map(failure.changes.map(({ subject, severity }) => [subject, rank(severity)]));
  const facts = {
    changes,
    modules,
    command: commandLine(bench.runner.command),
    stepSize: (name: string) => severities.get(name) ?? 0,
  };
  return (run) => rankSuspects(run, facts);
}

async function nameCulprits(
  culprits: readonly Culprit[],
  remedies: ReadonlyMap<string, Remedy>,
  changes: ChangeSet,
  trials: Trials,
): Promise<NamedCulprit[]> {
  const named: NamedCulprit[] = [];
  for (const { names, partners, failing } of culprits) {
    const error = quoteError(await trials.result(failing));
    for (const name of names) {
      const followers = [...changes.followers].filter((other) => changes.leadersOf(other).includes(name));
      named.push({
        name,
        error,
        partners,
        followers,
        movesWith: names.filter((other) => other !== name),
        ...remedies.get(name),
      });
    }
  }
  return named;
}

/** The packages that could be tried are innocent, but the code is not the only thing left. */
function untriedChanges(
  untried: readonly Finding[],
  ruledOut: readonly string[],
  unavailable: ReadonlyMap<string, string>,
): Diagnosis {
  const left = unique(untried.map(({ subject }) => subject));
  const fixed = untried.filter(({ subject }) => !unavailable.has(subject));
  const steps = fixed.map(({ subject, before = 'none', after = 'none' }) => `${subject} (${before} to ${after})`);
  const reasons = [
    unavailable.size ? `The baseline's ${formatList([...unavailable.keys()])} cannot be fetched any more.` : '',
    fixed.length ? `No trial can take back the change of ${formatList(steps)}.` : '',
  ];
  const advice = `Look at the code, or put back ${formatList(left)} as the baseline has ${left.length > 1 ? 'them' : 'it'}.`;
  return { blame: 'undecided', reason: reasons.filter(Boolean).join(' '), ruledOut, left, advice };
}
