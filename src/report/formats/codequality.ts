import { safeJson } from '../../base/text.js';
import { type Report, repositoryPath } from '../report.js';
import { fingerprintOf, placeFindings } from './fingerprints.js';

/** GitLab's Code Quality report. Its severities have PyGuard's names. */
export function renderCodeQuality(report: Report): string {
  const findings = placeFindings(report).map(({ item, text, fingerprint, path, line }) => ({
    description: text,
    check_name: item.rule,
    fingerprint,
    severity: item.severity === 'none' ? 'info' : item.severity,
    location: { path, lines: { begin: line } },
  }));
  const skipped = report.skipped.map(({ section, reason }) => ({
    description: `Skipped: ${reason}`,
    check_name: `skipped-${section}`,
    fingerprint: fingerprintOf(JSON.stringify([report.project, report.environment, section, reason])),
    severity: 'info',
    location: { path: repositoryPath(report.project, report.baseline?.file ?? '.pyguard'), lines: { begin: 1 } },
  }));
  return `${safeJson([...findings, ...skipped], 2)}\n`;
}
