// The whole search: explains one failure after the other, holds back each culprit, and ends with a run of everything.
import { unique } from '../base/collections.js';
import { formatList } from '../base/text.js';
import type { Blame, BlamedFailure, CulpritPackage, Problem, SearchResult, SearchTools } from './diagnosis.js';
import { changesTo, type Explanation, explainFailure, type OpenFailure } from './explain-failure.js';
import { describeCulprit, type Pinned, pinCulprits } from './fixes/pins.js';
import { type Failure, failuresOf, isSameError } from '../testing/failures.js';
import type { TestRun } from '../testing/test-run.js';
import { failuresWith } from './similar-failures.js';
import { judge } from '../trials/trial-outcome.js';
import { WHOLE_COMMAND } from '../trials/trials.js';
import { isUnresolved, type Unresolved } from '../trials/unresolved.js';

/** A run with more separate causes than this has a deeper problem than the search can name. */
const MAX_SEARCHES = 30;

/** What is known so far. */
interface Progress {
  open: OpenFailure[];
  pinned: Pinned;
  runsToCulprit?: number;
  readonly blamed: Map<string, BlamedFailure>;
  readonly culprits: Map<string, CulpritPackage>;
  readonly unavailable: Map<string, Unresolved>;
}

export interface Failed {
  readonly failures: readonly Failure[];
  /** `if-pinned` is for a first run that hid no test. With `never`, only these failures are of interest. */
  readonly closingRun: 'always' | 'if-pinned' | 'never';
}

export async function blameFailures(tools: SearchTools, problem: Problem, failed: Failed): Promise<SearchResult> {
  const progress: Progress = {
    open: failed.failures.map((failure) => ({ failure, packages: problem.present })).sort(quickestFirst),
    pinned: { packages: problem.present, pins: new Map() },
    blamed: new Map(),
    culprits: new Map(),
    unavailable: new Map(),
  };
  let closingRun: TestRun | Unresolved | undefined;
  for (let searches = 0; progress.open[0] && searches < MAX_SEARCHES; searches++) {
    const [next] = progress.open;
    await record(tools, problem, progress, next, await explainFailure(tools, problem, next, progress));
    closingRun = progress.open.length ? undefined : await runEverything(tools, progress, failed.closingRun);
  }
  const reason = `The search stops after ${MAX_SEARCHES} separate causes.`;
  for (const { failure } of [...progress.open]) {
    settle(progress, [failure], {
      blame: 'undecided',
      doubt: { kind: 'stated', reason, advice: 'Fix those, and run the job again.' },
    });
  }
  const { blamed, culprits, pinned, unavailable, runsToCulprit } = progress;
  return {
    failures: [...blamed.values()],
    culprits: [...culprits.values()],
    ...pinned,
    closingRun,
    unavailable,
    runsToCulprit,
  };
}

function quickestFirst(a: OpenFailure, b: OpenFailure): number {
  return a.failure.seconds - b.failure.seconds;
}

/** A failure can come back once its first culprit is held, so its culprits add up. */
function settle(progress: Progress, failures: readonly Failure[], blame: Blame, names: readonly string[] = []): void {
  for (const failure of failures) {
    const earlier = progress.blamed.get(failure.id);
    const culprits = blame.blame === 'flaky' ? [] : unique([...(earlier?.culprits ?? []), ...names]);
    progress.blamed.set(failure.id, { ...blame, failure, culprits });
  }
  const settled = new Set(failures.map(({ id }) => id));
  progress.open = progress.open.filter(({ failure }) => !settled.has(failure.id));
}

async function record(
  tools: SearchTools,
  problem: Problem,
  progress: Progress,
  { failure, packages }: OpenFailure,
  explanation: Explanation,
): Promise<void> {
  const others = progress.open.slice(1).map((item) => item.failure);
  if (explanation.kind === 'culprit') return holdBack(tools, problem, progress, { failure, packages }, explanation);
  if (explanation.kind === 'code') {
    let same = others;
    for (const attempt of [1, 2]) {
      const trial = { packages: explanation.baseline, label: 'the baseline', attempt };
      same = await failuresWith('same-failure', tools.trials, { explained: explanation, others: same }, trial);
    }
    settle(progress, [failure, ...same], { blame: 'code' });
    return;
  }
  const { blame } = explanation;
  // What keeps one failure from being tried keeps those with its error too. That a test is flaky says nothing of others.
  const alike = blame.blame === 'undecided' ? others.filter(({ error }) => isSameError(error, failure.error)) : [];
  settle(progress, [failure, ...alike], blame);

  // A package that only a flaky test has blamed is no culprit.
  const accused = new Set([...progress.blamed.values()].flatMap(({ culprits }) => culprits));
  const cleared = [...progress.culprits.keys()].filter((name) => !accused.has(name));
  for (const name of cleared) progress.culprits.delete(name);
  if (cleared.length) await updatePins(tools, problem, progress);
}

async function updatePins({ releases }: SearchTools, problem: Problem, progress: Progress): Promise<void> {
  const changes = changesTo(problem, problem.present, progress.unavailable);
  progress.pinned = await pinCulprits(releases, problem, changes, [...progress.culprits.values()]);
}

const pinsLabel = ({ pins }: Pinned): string => formatList([...pins.values()]) || 'the culprits taken out';

async function holdBack(
  tools: SearchTools,
  problem: Problem,
  progress: Progress,
  { failure, packages: failedWith }: OpenFailure,
  explanation: Extract<Explanation, { kind: 'culprit' }>,
): Promise<void> {
  const { trials } = tools;
  const found: CulpritPackage[] = [];
  for (const culprit of explanation.culprits) found.push(...(await describeCulprit(tools, explanation, culprit)));
  for (const culprit of found) progress.culprits.set(culprit.name, { ...culprit, failure });
  progress.runsToCulprit = explanation.runsToCulprit;
  await updatePins(tools, problem, progress);
  const { packages } = progress.pinned;
  const trial = { packages, label: pinsLabel(progress.pinned) };

  // Only this culprit's pin lies between the packages with which these failed and the new ones.
  const others = progress.open.slice(1).flatMap((item) => (item.packages === failedWith ? item.failure : []));
  const passing = await failuresWith('pass', trials, { explained: explanation, others }, trial);
  // One with another error may have passed by chance, so it must fail once more without the pin.
  const unlike = passing.filter(({ error }) => !isSameError(error, failure.error));
  const unpinned = { packages: failedWith, label: `${formatList(found.map(({ name }) => name))} as before` };
  const again = await failuresWith('same-failure', trials, { explained: explanation, others: unlike }, unpinned);
  const confirmed = new Set(again);
  const fixed = passing.filter((item) => confirmed.has(item) || isSameError(item.error, failure.error));
  settle(
    progress,
    [failure, ...fixed],
    { blame: 'dependencies' },
    found.map(({ name }) => name),
  );

  // The others have another cause, which is easier to see with this one out of the way.
  const stillFailing = new Set(await failuresWith('same-failure', trials, { explained: explanation, others }, trial));
  progress.open = progress.open.map((item) => (stillFailing.has(item.failure) ? { ...item, packages } : item));
  const { outcome, error } = judge(explanation.failure, await trials.run({ ...trial, scope: explanation.scope }));
  if (outcome === 'same-failure' || outcome === 'other-failure') {
    progress.open.unshift({ failure: { ...failure, error }, packages });
  }
}

/** The closing run. It opens the failures that `-x`, a file that did not load or another culprit had hidden. */
async function runEverything(
  { trials }: SearchTools,
  progress: Progress,
  when: Failed['closingRun'],
): Promise<TestRun | Unresolved | undefined> {
  const isPinned = progress.culprits.size > 0;
  const hasDoubts = [...progress.blamed.values()].some(({ blame }) => blame === 'undecided');
  if (when === 'never' || (!isPinned && (when === 'if-pinned' || hasDoubts))) return undefined;
  const { packages } = progress.pinned;
  const run = await trials.run(
    isPinned
      ? { packages, scope: WHOLE_COMMAND, label: pinsLabel(progress.pinned) }
      : { packages, scope: WHOLE_COMMAND, label: 'the present packages, to the last test', attempt: 1 },
  );
  if (isUnresolved(run)) return run;
  progress.open = failuresOf(run)
    .filter(({ id }) => (progress.blamed.get(id)?.blame ?? 'dependencies') === 'dependencies')
    .map((failure) => ({ failure, packages }))
    .sort(quickestFirst);
  return run;
}
