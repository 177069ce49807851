import { UserError } from '../base/errors.js';
import { readBaseline } from '../baseline/baseline-file.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { inspect, type Inspection } from '../environment/inspection.js';
import { startProbe } from '../environment/start-probe.js';
import { displayPath } from '../io/paths.js';
import type { Project } from '../project/project.js';
import { readProject } from '../project/read-project.js';
import type { Finding } from '../report/finding.js';
import { checkDrift } from '../sections/drift/drift-section.js';
import { requireLocal, type Session } from './session.js';

/** The project's files and its live environment. */
export interface InspectedProject {
  readonly project: Project;
  readonly inspection: Inspection;
}

/** The live environment, set against its baseline. */
export interface Comparison extends InspectedProject {
  readonly baseline: Snapshot;
  readonly changes: readonly Finding[];
}

export async function inspectProject(session: Session): Promise<InspectedProject> {
  // Python reads the environment while Node parses the project.
  const probe = await startProbe(session);
  const project = readProject(session.files, session.settings.locks);
  return { project, inspection: await inspect(session, probe, project) };
}

/** For the commands that have nothing to do without a baseline, and that install on this machine. */
export async function compareWithBaseline(session: Session): Promise<Comparison> {
  requireLocal(session);
  const inspected = await inspectProject(session);
  const { file, snapshot: baseline } = readBaseline(session);
  if (!baseline) {
    throw new UserError(
      `There is no baseline at ${displayPath(file)}. Create it with \`pyguard accept\` in an environment that works.`,
    );
  }
  const { findings: changes } = await checkDrift({ ...session, ...inspected, baseline });
  return { ...inspected, baseline, changes };
}
