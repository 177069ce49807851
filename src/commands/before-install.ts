import { UserError } from '../base/errors.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import type { Environment } from '../environment/environment.js';
import { environmentFromFacts } from '../environment/from-facts.js';
import { withLocksOfJobs } from '../environment/job-files.js';
import { startProbe } from '../environment/start-probe.js';
import { findPrograms } from '../io/paths.js';
import type { Project } from '../project/project.js';
import { readProject } from '../project/read-project.js';
import { RUNNERS } from '../runners/runner-table.js';
import { requireLocal, type Session } from './session.js';

/** What there is before the install: the project's files, and perhaps a Python. */
export interface BeforeInstall {
  readonly project: Project;
  readonly python?: Environment;
  /** A runner or uv may bring another Python than the job's own. */
  readonly mayUseOtherPython: boolean;
  /** A job's hold looks at each install, so it can hold those that pass over a tool's lock. */
  readonly isForJob: boolean;
  /** What is held in place of the job's own baselines, whatever Python it was made for, and how the log names it. */
  readonly standIn?: { readonly snapshot: Snapshot; readonly name: string; readonly isOfLeg?: boolean };
}

export async function inspectBeforeInstall(session: Session, isForJob: boolean): Promise<BeforeInstall> {
  requireLocal(session);
  const probe = await startProbe(session).catch((error: unknown) => {
    if (error instanceof UserError) return undefined;
    throw error;
  });
  const { files, settings, variables } = session;
  const project = withLocksOfJobs(readProject(files, settings.locks), session);
  const mayUseOtherPython =
    RUNNERS.some(({ job }) => job?.(files)) ||
    variables.UV_PYTHON !== undefined ||
    (isForJob && findPrograms('uv', variables).length > 0);
  return { project, mayUseOtherPython, isForJob, python: probe && environmentFromFacts(await probe.facts) };
}
