import { BaseInterpreterGone } from '../environment/interpreter.js';
import type { Report } from '../report/report.js';
import { SECTIONS } from '../report/rules.js';
import { startProbe } from '../environment/start-probe.js';
import { type Checked, checkSections } from '../sections/run-sections.js';
import { type Session, wants } from './session.js';

/** The main job. */
export async function check(session: Session): Promise<Report> {
  return (await checkAndInspect(session)).report;
}

export async function checkAndInspect(session: Session): Promise<Checked> {
  const needsInterpreter = wants(session, ...SECTIONS.filter((section) => section !== 'locks'));
  const keepGone = (error: unknown): BaseInterpreterGone => {
    if (error instanceof BaseInterpreterGone) return error;
    throw error;
  };
  const probing = needsInterpreter ? await startProbe(session).catch(keepGone) : undefined;
  return checkSections(session, probing);
}
