// What is around the tests: `advance` records it, and a failure that no trial explains is compared with that record.
import { isCi } from '../base/runtime.js';
import { DAY } from '../base/time.js';
import type { Machine, Snapshot } from '../baseline/snapshot-schema.js';
import type { Surroundings } from '../baseline/surroundings.js';
import { currentBuild } from '../ci/current-build.js';
import { startedWorkflow } from '../ci/github-workflows.js';
import { programLimits } from '../config/context.js';
import type { Verdict } from '../diagnosis/verdict.js';
import type { Inspection } from '../environment/inspection.js';
import { realPath } from '../io/paths.js';
import { askHistory } from '../publish/history.js';
import type { DatedCommit } from '../publish/hosts/host.js';
import { findJobTools, type JobTool, recordTools } from '../surroundings/job-tools.js';
import { describeMachine, machineChanges } from '../surroundings/machine.js';
import type { ToolUse } from '../surroundings/tool-places.js';
import type { TestRun } from '../testing/test-run.js';
import type { WordingFacts } from '../wording/facts.js';
import type { Session } from './session.js';

/** What a command or a job has run, from which its tools are found. */
export type JobActivity = Pick<ToolUse, 'processes' | 'script'>;

export function toolsOf(session: Session, { processes, script }: JobActivity): Promise<JobTool[]> {
  const options = {
    ...programLimits(session),
    variables: session.jobVariables ?? session.variables,
    cwd: session.projectFolder,
  };
  return findJobTools(session, { processes, script, options });
}

function machineOf(session: Session, { environment }: Inspection, runs: readonly TestRun[]): Promise<Machine> {
  return describeMachine({
    processes: runs.flatMap(({ processes }) => processes),
    ownFolders: [session.repositoryFolder, realPath(environment.prefix)],
    options: programLimits(session),
  });
}

/** What has not been observed stays as the baseline has it. A person's machine says nothing about the job's. */
export async function recordSurroundings(
  session: Session,
  { inspection, activity, runs }: { inspection: Inspection; activity?: JobActivity; runs: readonly TestRun[] },
  committed: Snapshot | undefined,
): Promise<Surroundings> {
  const tools = activity && recordTools(await toolsOf(session, activity), activity.script, session);
  const machine = isCi(session.variables) ? await machineOf(session, inspection, runs) : undefined;
  const isSeen = machine && (machine.image ?? Object.keys({ ...machine.libraries, ...machine.programs }).length);
  return {
    toolEnvironments: activity?.processes.length ? tools : { ...committed?.toolEnvironments, ...tools },
    machine: isSeen ? machine : committed?.machine,
  };
}

/** The last run of this workflow that has passed on this branch, or on the one that a pull request is for. */
export async function lastGreenRun(session: Session): Promise<DatedCommit | undefined> {
  const workflow = startedWorkflow(session.variables);
  const branch = session.variables.GITHUB_BASE_REF || currentBuild(session).base?.branch;
  return workflow && branch ? askHistory(session, (history) => history.lastGreenRun(workflow, branch)) : undefined;
}

/** A pull request most likely fails on its own changes, so its author is not sent to look at the machine. */
export async function lookAround(
  session: Session,
  { inspection, baseline }: { readonly inspection: Inspection; readonly baseline: Snapshot | undefined },
  { trials }: Verdict,
): Promise<Pick<WordingFacts, 'daysSinceGreen' | 'machineChanges'>> {
  const { variables, now } = session;
  if (!isCi(variables) || currentBuild(session).pull?.kind === 'number') return {};
  const green = await lastGreenRun(session);
  const failed = trials.flatMap(({ run }) => (run.passed ? [] : run));
  return {
    daysSinceGreen:
      green && green.commit === variables.GITHUB_SHA
        ? Math.max(0, Math.floor((now.getTime() - Date.parse(green.time)) / DAY))
        : undefined,
    machineChanges: baseline?.machine && machineChanges(baseline.machine, await machineOf(session, inspection, failed)),
  };
}
