import type { Report } from '../model/report.js';
import { SECTIONS } from '../model/rules.js';
import { startProbe } from './probing.js';
import { wants, type Session } from './session.js';

/** The main job. The checks are loaded only once the probe is running. */
export async function check(session: Session): Promise<Report> {
  const needsInterpreter = wants(session, ...SECTIONS.filter((section) => section !== 'locks'));
  const probing = needsInterpreter ? await startProbe(session) : undefined;
  return (await import('./sections.js')).checkSections(session, probing);
}
