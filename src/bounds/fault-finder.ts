// Runs the tests with a set of packages, and has the search for a culprit explain a failure. The installed packages
// stand in the baseline's place.
import { keysOfBoth } from '../base/collections.js';
import { problemOf } from '../diagnosis/diagnose.js';
import type { Problem } from '../diagnosis/diagnosis.js';
import { type Explanation, explainFailure } from '../diagnosis/explain-failure.js';
import { selectionOf } from '../diagnosis/reproduce.js';
import { countTests, type Failure, failuresOf, isTest } from '../testing/failures.js';
import type { TestRun } from '../testing/test-run.js';
import { isSameRelease, type PackageSet } from '../baseline/package-set.js';
import { failuresWith } from '../diagnosis/similar-failures.js';
import type { TrialTools } from '../trials/trial-tools.js';
import { WHOLE_COMMAND } from '../trials/trials.js';
import { isUnresolved, type Unresolved } from '../trials/unresolved.js';
import { importedPackages } from '../diagnosis/verification.js';

export type Fault = Extract<Explanation, { kind: 'culprit' }>;

export type FaultResult =
  /** `imported` is absent where no test framework was observed. */
  | { readonly kind: 'pass'; readonly imported?: readonly string[] }
  | Fault
  /** `reason` is whole sentences. */
  | { readonly kind: 'unknown'; readonly reason: string; readonly error?: string };

export interface FaultFinder {
  /** `label` completes "Run 3, with …" in the log. */
  readonly find: (packages: PackageSet, label: string) => Promise<FaultResult>;
  /** The tests that also fail with the installed packages, or by chance. They say nothing about a range. */
  readonly disregarded: ReadonlySet<string>;
}

/** So many of the last failures are run first, to spare a run of all tests. */
const MAX_RECHECKED_TESTS = 50;

export async function openFaultFinder(tools: TrialTools, rerun: Problem['rerun']): Promise<FaultFinder> {
  const { trials, releases, context } = tools;
  const { snapshot } = context.inspection;
  const common = await problemOf(tools, { baseline: snapshot, changes: [], rerun });
  const disregarded = new Set<string>();
  const counting = (run: TestRun): Failure[] =>
    failuresOf(run)
      .filter(({ id }) => !disregarded.has(id))
      .sort((a, b) => a.seconds - b.seconds);
  let earlier: Failure[] = [];

  /** The fault behind the first failure that has one. */
  async function explain(packages: PackageSet, failures: readonly Failure[]): Promise<FaultResult | undefined> {
    const changed = keysOfBoth(snapshot.packages, packages).filter(
      (name) => !isSameRelease(snapshot.packages[name], packages[name]),
    );
    const problem = { ...common, present: packages, changed };
    earlier = failures.filter(isTest).slice(0, MAX_RECHECKED_TESTS);
    for (const failure of failures) {
      if (disregarded.has(failure.id)) continue;
      const explanation = await explainFailure(
        tools,
        problem,
        { failure, packages },
        { culprits: new Map(), unavailable: new Map() },
      );
      if (explanation.kind === 'culprit') return explanation;
      const reason = whyUnknown(explanation, failure);
      if (reason) return { kind: 'unknown', reason, error: failure.error?.text };
      const others = failures.filter((other) => other !== failure && !disregarded.has(other.id));
      const alike =
        explanation.kind === 'code'
          ? await failuresWith(
              'same-failure',
              trials,
              { explained: explanation, others },
              { packages: explanation.baseline, label: 'the installed packages' },
            )
          : [];
      for (const { id } of [failure, ...alike]) disregarded.add(id);
    }
    return undefined;
  }

  async function find(wanted: PackageSet, label: string): Promise<FaultResult> {
    const described = await releases.describe(wanted);
    if (isUnresolved(described)) return unknown(described);
    const { packages } = described;
    const open = rerun === 'failed' ? earlier.filter(({ id }) => !disregarded.has(id)) : [];
    if (open.length) {
      const some = await trials.run({ packages, label, scope: { selection: selectionOf(open) } });
      const found = isUnresolved(some) ? unknown(some) : await explain(packages, counting(some).filter(isTest));
      if (found) return found;
    }
    const run = await trials.run({ packages, label, scope: WHOLE_COMMAND });
    if (isUnresolved(run)) return unknown(run);
    const found = await explain(packages, counting(run));
    if (found) return found;
    if (countTests(run)?.passed !== 0) return { kind: 'pass', imported: importedPackages(run, common.modules) };
    return {
      kind: 'unknown',
      reason: run.passed ? 'No test ran.' : 'No test passes with the installed packages either.',
      error: run.error?.text,
    };
  }
  return { find, disregarded };
}

const unknown = ({ reason, advice = '' }: Unresolved): FaultResult => ({
  kind: 'unknown',
  reason: `${reason} ${advice}`.trim(),
});

/** Undefined for a single test that can be disregarded. */
function whyUnknown(explanation: Exclude<Explanation, Fault>, failure: Failure): string | undefined {
  const blame = explanation.kind === 'code' ? ({ blame: 'code' } as const) : explanation.blame;
  if (blame.blame === 'undecided' && blame.doubt.kind !== 'fails-otherwise') {
    const { doubt } = blame;
    const cause = doubt.kind === 'open' ? doubt.cause?.reason : doubt.kind === 'stated' && doubt.reason;
    return `The command fails, and the cause is not certain.${cause ? ` ${cause}` : ''}`;
  }
  if (isTest(failure)) return undefined;
  return blame.blame === 'flaky'
    ? 'The command both fails and passes with the same packages.'
    : 'The command fails with the installed packages too.';
}
