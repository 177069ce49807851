import { formatCodeList, formatList, plural, shellQuote } from '../../base/text.js';
import { failsBuild, type Finding, isDrift, isExpected } from '../finding.js';
import { nameOf, type Report } from '../report.js';
import { isAtLeast } from '../severity.js';

/** The verdict in a few words, such as "critical drift". */
export function describeVerdict({ severity, findings, forecast }: Report): string {
  if (forecast && isAtLeast(severity, 'minor')) return `${severity} trouble ahead`;
  if (!isAtLeast(severity, 'minor')) return 'all clear';
  const worst = findings.filter((item) => item.severity === severity);
  if (worst.every(({ rule }) => rule === 'baseline-missing')) return 'no baseline yet';
  if (worst.some(isDrift)) return `${severity} drift`;
  return `${severity} ${worst.length === 1 ? 'problem' : 'problems'}`;
}

/** Where the verdict holds. */
export function describeScope(report: Report): string {
  const { parts = [], severity } = report;
  if (parts.length < 2) return parts[0]?.name ?? nameOf(report);
  const worst = isAtLeast(severity, 'minor') ? parts.filter((part) => part.severity === severity).length : parts.length;
  return `${worst < parts.length ? `${worst} of ` : ''}${parts.length} environments`;
}

/** What there is to say between a finding's message and its fix. */
export function notesOn(item: Finding): string[] {
  const { via = [], dependents = [], importedBy = [], environments } = item;
  const reach = [
    ...(item.excused && isExpected(item) ? ['It does not fail the build.'] : []),
    ...(via.length > 2 ? [`Comes through ${via.slice(0, -1).join(' → ')}.`] : []),
    ...(dependents.length ? [`Required by ${formatList(dependents)}.`] : []),
    ...(importedBy.length ? [`Imported by ${formatCodeList(importedBy, 3)}.`] : []),
  ];
  return [reach.join(' '), environments ? `In ${formatCodeList(environments, 4)}.` : ''].filter(Boolean);
}

/** A finding as one paragraph. */
export function findingParagraph(item: Finding): string {
  return [item.message, ...notesOn(item), ...(item.fix ? [`Fix: ${item.fix}`] : [])].join(' ');
}

export function countFindings(findings: readonly Finding[], adjective = ''): string {
  return plural(findings.length, `${adjective} ${findings.every(isDrift) ? 'change' : 'finding'}`.trim());
}

/** What the findings mean for the build. */
export function describeConsequence(report: Report): string {
  const { packagesBehind = 0, daysBehind = 0 } = report.upstream ?? {};
  const lag = packagesBehind
    ? ` ${plural(packagesBehind, 'package is', 'packages are')} behind${daysBehind ? `, by ${plural(daysBehind, 'day')} in all` : ''}.`
    : '';
  return describeEffect(report) + lag;
}

function describeEffect({ findings, failOn, severity, forecast }: Report): string {
  const failing = findings.filter((item) => failsBuild(item, failOn));
  if (failing.length) return describeFailing(failing, forecast);
  if (!isAtLeast(severity, 'minor')) return `Nothing ${forecast ? 'would fail a' : 'fails this'} build.`;
  const setting = findings.some((item) => item.excused && isExpected(item))
    ? 'allow-declared: true'
    : `fail-on: ${failOn}`;
  const notable = countFindings(findings.filter((item) => item.severity !== 'info'));
  return `${forecast ? 'A build would pass' : 'This build passes'} with ${notable} (\`${setting}\`).`;
}

function describeFailing(failing: readonly Finding[], forecast: true | undefined): string {
  const [verb, pronoun] = failing.length === 1 ? ['fails', 'it'] : ['fail', 'them'];
  const effect = `${countFindings(failing)} ${forecast ? 'would fail a' : `${verb} this`} build.`;
  const isUnrequested = failing.every(({ cause }) => cause === 'upstream' || cause === 'runner');
  return isUnrequested ? `${effect} Nothing in this repository asked for ${pronoun}.` : effect;
}

export function acceptCommand({ project, environment }: Pick<Report, 'project' | 'environment'>): string {
  const flags = [
    project === '.' ? [] : ['--project', project],
    environment === 'default' ? [] : ['--environment', environment],
  ];
  return ['pyguard', 'accept', ...flags.flat().map(shellQuote)].join(' ');
}

export function formatLocation({ location }: Pick<Finding, 'location'>): string {
  return location ? [location.file, location.line].filter(Boolean).join(':') : '';
}
