import { applyPolicy } from './policy.js';
import { relativePath } from '../io/paths.js';
import { fails, type Outcome } from './finding.js';
import { REPORT_VERSION, type Report } from './report.js';
import { worst } from './severity.js';
import { wants, type Session } from '../commands/session.js';

/** Applies the settings to what the checks found, and gives the verdict. */
export function conclude(session: Session, outcome: Outcome): Report {
  const { settings } = session;
  const findings = applyPolicy(outcome.findings, settings, session.now.toISOString().slice(0, 10));
  return {
    schemaVersion: REPORT_VERSION,
    environment: settings.environment,
    project: relativePath(session.repository, session.project),
    severity: worst(findings.map(({ severity }) => severity)),
    passed: !findings.some((item) => fails(item, settings['fail-on'])),
    failOn: settings['fail-on'],
    findings,
    skipped: outcome.skipped.filter(({ section }) => wants(session, section)),
    warnings: [],
  };
}
