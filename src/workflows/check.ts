import type { Report } from '../model/report.js';
import { startProbe } from './probing.js';
import type { Session } from './session.js';

/** The main job. The checks are loaded only once the probe is running. */
export async function check(session: Session): Promise<Report> {
  const probing = await startProbe(session);
  return (await import('./sections.js')).checkSections(session, probing);
}
