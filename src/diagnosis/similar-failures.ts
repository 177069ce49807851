// Most failures of a run share a cause. Once one is explained, a trial or two show which of the others go with it.
import { groupBy } from '../base/collections.js';
import { type Failure, isTest, signatureOf } from '../testing/failures.js';
import { judge, type TrialOutcome } from '../trials/trial-outcome.js';
import type { Scope, Trial, Trials } from '../trials/trials.js';
import type { Reproduced } from './explain-failure.js';
import { selectionOf } from './reproduce.js';

/** Of more failures than this, one stands for all that have its file and its error. */
const MAX_RUN_SINGLY = 12;

function groupOf({ id, error }: Failure): string {
  return `${id.includes('::') ? id.replace(/::.*/s, '') : id.replace(/\.[^.]*$/, '')} ${signatureOf(error)}`;
}

/** Those of `others` that have this outcome in a trial like the one that showed the explained failure. */
export async function failuresWith(
  outcome: TrialOutcome,
  trials: Trials,
  { explained, others }: { readonly explained: Reproduced; readonly others: readonly Failure[] },
  trial: Omit<Trial, 'scope'>,
): Promise<Failure[]> {
  const tests = others.filter(isTest);
  if (!tests.length) return [];
  const groups = [...groupBy(tests, tests.length > MAX_RUN_SINGLY ? groupOf : ({ id }) => id).values()];
  const run = await trials.run({
    ...trial,
    scope: scopeFor(
      groups.map(([first]) => first),
      explained,
    ),
  });
  return groups.filter(([first]) => judge(first, run).outcome === outcome).flat();
}

function scopeFor(failures: readonly Failure[], { scope, failure }: Reproduced): Scope {
  if (!scope.selection) return scope;
  // The tests of another test process need the command around them.
  const isSameProcess = failures.every(
    ({ session }) => session?.launch?.words.join() === failure.session?.launch?.words.join(),
  );
  return { launch: isSameProcess ? scope.launch : undefined, selection: selectionOf(failures) };
}
