import { shown } from '../io/paths.js';
import { UserError } from '../base/errors.js';
import type { Finding } from '../report/finding.js';
import type { Project } from '../project/project.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { findIndexes } from '../resolver/indexes.js';
import { findInstaller } from '../resolver/installer-program.js';
import { type Changer, openChanger } from '../resolver/package-installer.js';
import { readBaseline } from '../baseline/baseline-file.js';
import { checkDrift } from '../sections/drift/drift-section.js';
import { inspect, type Inspection, loadProject } from '../environment/inspection.js';
import { startProbe } from '../environment/start-probe.js';
import { requireLocal, type Session } from './session.js';

/** The live environment, set against its baseline. */
export interface Comparison {
  readonly project: Project;
  readonly inspection: Inspection;
  readonly baseline: Snapshot;
  readonly changes: readonly Finding[];
}

/** For the commands that have nothing to do without a baseline, and that install on this machine. */
export async function compareWithBaseline(session: Session): Promise<Comparison> {
  requireLocal(session);
  const probing = await startProbe(session);
  const baseline = readBaseline(session);
  if (!baseline.snapshot)
    throw new UserError(
      `There is no baseline at ${shown(baseline.file)}. Create it with \`pyguard accept\` in an environment that works.`,
    );
  const project = loadProject(session);
  const inspection = await inspect(session, probing, project);
  return {
    project,
    inspection,
    baseline: baseline.snapshot,
    changes: (await checkDrift(session, project, inspection, baseline)).findings,
  };
}

/** The installer that put most of the environment's packages there, or else the other one. */
export function changerFor(
  session: Session,
  { project, inspection: { environment } }: Comparison,
  folder: string,
  preferred?: 'uv',
): Changer {
  const installers = [...environment.distributions.values()].map(({ installer }) => installer);
  const own = installers.filter((name) => name === 'uv').length > installers.length / 2 ? 'uv' : 'pip';
  const indexes = findIndexes(project, session.variables, environment.prefix);
  const installer = findInstaller(environment, indexes, session.variables, preferred ?? own);
  if (!installer) throw new UserError('Found neither uv nor pip. Put one of them on PATH.');
  return openChanger(installer, indexes, project, { project: session.project, folder });
}
