import type { Snapshot } from '../baseline/snapshot-schema.js';
import { examine } from '../sections/health/health-section.js';
import { inspect, loadProject } from '../environment/inspection.js';
import { startProbe } from '../environment/start-probe.js';
import type { Session } from './session.js';

/** The live environment, as `accept` would record it in place of `previous`. */
export async function takeSnapshot(session: Session, previous?: Snapshot): Promise<Snapshot> {
  const whole = { ...session, settings: { ...session.settings, only: [] } };
  const probing = await startProbe(whole);
  const project = loadProject(whole);
  const inspection = await inspect(whole, probing, project);
  const { target, environment } = inspection;
  session.log.note(`Python ${environment.python.version} at ${target.name} (${target.reason})`);
  environment.warnings.forEach(session.log.warn);
  return (await examine(whole, project, inspection, previous)).snapshot;
}
