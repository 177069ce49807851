import type { Snapshot } from '../model/snapshot.js';
import { inspect, loadProject } from './inspect.js';
import { startProbe } from './probing.js';
import type { Session } from './session.js';

/** The live environment, as `accept` would record it. */
export async function takeSnapshot(session: Session): Promise<Snapshot> {
  const { target, environment, snapshot } = await inspect(
    session,
    await startProbe(session),
    await loadProject(session),
  );
  session.log.note(`Python ${snapshot.python.version} at ${target.name} (${target.reason})`);
  environment.warnings.forEach(session.log.warn);
  return snapshot;
}
