// The job's own environment during a refresh of the locks.
import { differs, installPackages } from '../advance/locks/install-locked.js';
import type { PlannedFile } from '../advance/locks/lock-plan.js';
import { runUpdateStep, type ToolContext } from '../advance/locks/lock-writer.js';
import { allPinned, isInstalledFromLock, packagesUnder } from '../advance/locks/locked-packages.js';
import { UserError } from '../base/errors.js';
import { readBaseline } from '../baseline/baseline-file.js';
import { type Inspection, inspectProbed } from '../environment/inspection.js';
import { runnerEnvironments } from '../environment/runner-environments.js';
import { startProbe } from '../environment/start-probe.js';
import type { Project } from '../project/project.js';
import type { Finding } from '../report/finding.js';
import { runnerStartedBy } from '../runners/runner-table.js';
import type { Session } from './session.js';

/** A new release can require packages that no installed group had, and those can require more. */
const MAX_INSTALLS = 5;

/** The interpreter of the job itself, also where the tests run in a runner's environments. */
export async function inspectJobPython(session: Session, project: Project): Promise<Inspection> {
  return inspectProbed(session, await startProbe(session), project);
}

export interface LockMove {
  /** The environment has the packages of the first, if it has any. */
  readonly from: Project;
  readonly to: Project;
  readonly plan: readonly PlannedFile[];
  readonly tools: ToolContext;
}

/** Installs the new versions of the groups that the job has installed. Returns the releases that do not install. */
export async function installNewLocks(session: Session, move: LockMove): Promise<Finding[]> {
  const { from, to, tools } = move;
  const baseline = readBaseline(session).snapshot;
  for (let count = 0; count < MAX_INSTALLS; count++) {
    const inspection = await inspectJobPython(session, to);
    const installed = { snapshot: inspection.snapshot, markers: inspection.environment.markers, baseline };
    if (!count && ![from, to].some((project) => isInstalledFromLock(project, installed))) {
      return installAnew(session, move, inspection);
    }
    const wanted = packagesUnder(to, count ? to : from, installed);
    if (!differs(inspection.snapshot.packages, wanted)) break;
    const broken = await installPackages({ ...session, ...tools, project: to, inspection }, wanted);
    if (broken.length) return broken;
  }
  return [];
}

async function installAnew(
  session: Session,
  { to, plan, tools }: LockMove,
  inspection: Inspection,
): Promise<Finding[]> {
  // A runner installs from the lock by itself.
  if (runnerStartedBy(session.settings.test) || runnerEnvironments(session).length) return [];
  const [step] = plan.flatMap(({ update }) => update.install ?? []);
  if (step) {
    await runUpdateStep(step, tools);
    return [];
  }
  const { snapshot, environment } = inspection;
  if (!environment.venv) {
    throw new UserError(
      `${inspection.target.name} is not installed from the lock. Run \`${to.locks[0]?.sync ?? ''}\` first.`,
    );
  }
  const pinned = allPinned(to, { snapshot, markers: environment.markers, baseline: undefined });
  return installPackages({ ...session, ...tools, project: to, inspection }, { ...snapshot.packages, ...pinned });
}
