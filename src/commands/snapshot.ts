import type { Snapshot } from '../baseline/snapshot-schema.js';
import { completeSnapshot } from '../sections/run-sections.js';
import { type InspectedProject, inspectProject } from './comparison.js';
import type { Session } from './session.js';

/** The live environment, as `accept` would record it in place of `previous`. */
export async function takeSnapshot(session: Session, previous?: Snapshot): Promise<Snapshot> {
  return snapshotOf(session, await inspectProject(session), previous);
}

export function snapshotOf(
  session: Session,
  { project, inspection }: InspectedProject,
  previous?: Snapshot,
): Promise<Snapshot> {
  const { target, environment } = inspection;
  session.log.note(`Python ${environment.python.version} at ${target.name} (${target.reason})`);
  environment.warnings.forEach(session.log.warn);
  return completeSnapshot({ ...session, project, inspection, baseline: previous });
}
