import { tryStartProbe } from '../environment/start-probe.js';
import type { Report } from '../report/report.js';
import { needsInterpreter } from '../report/rule.js';
import type { Checked } from './check-sections.js';
import type { Session } from './session.js';

const TEST_SETTINGS = ['test', 'test-result', 'test-log'] as const;

/** PyGuard's main job, from the settings to the verdict. */
export async function check(session: Session): Promise<Report> {
  if (!TEST_SETTINGS.some((name) => session.settings[name])) return checkWithoutTests(session);
  // The search for a culprit brings the installers and resolvers, which a check without tests does not need.
  const { checkWithTests } = await import('./check-with-tests.js');
  return checkWithTests(session);
}

/** It runs no test command, even where a variable names one. */
export async function checkWithoutTests(session: Session): Promise<Report> {
  return (await checkAndInspect(session)).report;
}

export async function checkAndInspect(session: Session): Promise<Checked> {
  const start = needsInterpreter(session.settings) ? await tryStartProbe(session) : undefined;
  // Python reads the environment while Node loads the sections and parses the project.
  const { checkSections } = await import('./check-sections.js');
  return checkSections(session, start);
}
