// What a refresh of the locks comes to in one environment. The new packages are only ever in trials.
import type { LockRefresh } from '../advance/locks/lock-refresh.js';
import { RefreshFailure } from '../advance/locks/lock-writer.js';
import { type LockedEnvironment, LockedInstalls } from '../advance/locks/locked-installs.js';
import { beforeRefresh } from '../advance/locks/locked-packages.js';
import { withoutFullStop } from '../base/text.js';
import type { Report } from '../report/report.js';
import { runSections } from '../sections/run-sections.js';
import type { TrialTools } from '../trials/trial-tools.js';
import { type Trial, WHOLE_COMMAND } from '../trials/trial.js';
import { isUnresolved, type Unresolved } from '../trials/unresolved.js';
import { explainObstacle } from '../wording/obstacles.js';
import { advanceWith, judgeCandidate } from './advance-environment.js';
import { trialLimits } from './run-tests.js';
import { withSettings } from './session.js';
import type { TrialSubject } from './tested-environments.js';

/** The tests run in another environment than the one that was inspected. */
export class TestedElsewhere extends RefreshFailure {}

export function refreshEnvironment(subject: TrialSubject, refresh: LockRefresh): Promise<Report> {
  // These two would look at the installed files, which are still those of the old lock.
  const session = withSettings(subject.session, { smoke: false, deep: false });
  return advanceWith(subject, refresh.setup.original, async (tools) => {
    const { baseline: committed } = tools.context;
    const recent = await beforeRefresh(tools);
    const installs = new LockedInstalls(refresh, tools, async (environment) => {
      const { snapshot } = await runSections({ ...session, ...environment, baseline: committed });
      return snapshot;
    });
    const { newest, first } = await tools.budget.restartAfter(() => runWithNewest(tools, installs));
    if (first.isUnused) await requirePassInCopy(subject, refresh);

    const candidate = { ...newest, session, installs, run: first.run };
    const step = await judgeCandidate(tools, candidate, recent ?? committed);
    // Only the baseline is known to have passed, so it is tried where the old lock's packages fail too.
    return recent && committed && step.summary.blame === 'code' ? judgeCandidate(tools, candidate, committed) : step;
  });
}

async function runWithNewest(
  { trials, context, runner }: TrialTools,
  installs: LockedInstalls,
): Promise<{ newest: LockedEnvironment; first: Trial }> {
  const { resolution: newest } = required(await installs.under([]));
  context.log.note(`Running \`${runner.display}\` in a copy of the environment that has the new lock's packages.`);
  const setup = { packages: newest.packages, takenBack: [] };
  return { newest, first: required(await trials.run({ setup, scope: WHOLE_COMMAND, isFirstRun: true })) };
}

function required<T extends object>(result: T | Unresolved): T {
  if (!isUnresolved(result)) return result;
  const { reason, advice = '' } = explainObstacle(result);
  const message = withoutFullStop(`the new one could not be tested. ${reason} ${advice}`.trim());
  throw result.cause === 'escaped' ? new TestedElsewhere(message) : new RefreshFailure(message);
}

/** A command that starts no Python here, such as one that builds a container, reads the lock from its folder. */
async function requirePassInCopy({ session, runner }: TrialSubject, refresh: LockRefresh): Promise<void> {
  const { copy } = refresh.setup;
  for (const [path, text] of (await refresh.under([])).resolution.texts) copy.write(path, text);
  session.log.note(
    'The command did not use that environment, so it runs in a copy of the project that has the new lock.',
  );
  const { passed } = await runner
    .inFolder(copy.pathOf(session.projectFolder))
    .run(undefined, { seconds: trialLimits(session).runSeconds });
  if (passed) return;
  throw new RefreshFailure(
    'the command fails with the new one. No culprit can be looked for, since the command starts no Python in the inspected environment',
  );
}
