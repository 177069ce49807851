import { fails, type Finding, isDrift, isExpected } from '../finding.js';
import { nameOf, type Report } from '../report.js';
import { reaches } from '../severity.js';
import { listed, listedCode, plural, shellWord } from '../../base/text.js';

/** The verdict in a few words, such as "critical drift". */
export function verdict({ severity, findings, forecast }: Report): string {
  if (forecast && reaches(severity, 'minor')) return `${severity} trouble ahead`;
  if (!reaches(severity, 'minor')) return 'all clear';
  const worst = findings.filter((item) => item.severity === severity);
  if (worst.every(({ rule }) => rule === 'baseline-missing')) return 'no baseline yet';
  return `${severity} ${worst.some(isDrift) ? 'drift' : worst.length === 1 ? 'problem' : 'problems'}`;
}

/** Where the verdict holds. */
export function scope(report: Report): string {
  const { parts = [], severity } = report;
  if (parts.length < 2) return parts[0]?.name ?? nameOf(report);
  const worst = reaches(severity, 'minor') ? parts.filter((part) => part.severity === severity).length : parts.length;
  return `${worst < parts.length ? `${worst} of ` : ''}${parts.length} environments`;
}

/** What there is to say between a finding's message and its fix. */
export function notesOn(item: Finding): string[] {
  const { via = [], dependents = [], importedBy = [], environments } = item;
  const reach = [
    ...(item.excused && isExpected(item) ? ['It does not fail the build.'] : []),
    ...(via.length > 2 ? [`Comes through ${via.slice(0, -1).join(' → ')}.`] : []),
    ...(dependents.length ? [`Required by ${listed(dependents)}.`] : []),
    ...(importedBy.length ? [`Imported by ${listedCode(importedBy, 3)}.`] : []),
  ];
  return [reach.join(' '), environments ? `In ${listedCode(environments, 4)}.` : ''].filter(Boolean);
}

/** A finding as one paragraph. */
export function sentences(item: Finding): string {
  return [item.message, ...notesOn(item), ...(item.fix ? [`Fix: ${item.fix}`] : [])].join(' ');
}

export function counted(findings: readonly Finding[], adjective = ''): string {
  return plural(findings.length, `${adjective} ${findings.every(isDrift) ? 'change' : 'finding'}`.trim());
}

/** What the findings mean for the build. */
export function consequence(report: Report): string {
  const { packagesBehind = 0, daysBehind = 0 } = report.upstream ?? {};
  const lag = packagesBehind
    ? ` ${plural(packagesBehind, 'package is', 'packages are')} behind${daysBehind ? `, by ${plural(daysBehind, 'day')} in all` : ''}.`
    : '';
  return effect(report) + lag;
}

function effect({ findings, failOn, severity, forecast }: Report): string {
  const failing = findings.filter((item) => fails(item, failOn));
  if (failing.length)
    return `${counted(failing)} ${forecast ? 'would fail a' : failing.length === 1 ? 'fails this' : 'fail this'} build.${failing.every(({ cause }) => cause === 'upstream' || cause === 'runner') ? ` Nothing in this repository asked for ${failing.length === 1 ? 'it' : 'them'}.` : ''}`;
  if (!reaches(severity, 'minor')) return `Nothing ${forecast ? 'would fail a' : 'fails this'} build.`;
  const setting = findings.some((item) => item.excused && isExpected(item))
    ? 'allow-declared: true'
    : `fail-on: ${failOn}`;
  return `${forecast ? 'A build would pass' : 'This build passes'} with ${counted(findings.filter((item) => item.severity !== 'info'))} (\`${setting}\`).`;
}

export function acceptCommand({ project, environment }: Pick<Report, 'project' | 'environment'>): string {
  const flags = [
    project === '.' ? [] : ['--project', project],
    environment === 'default' ? [] : ['--environment', environment],
  ];
  return ['pyguard', 'accept', ...flags.flat().map(shellWord)].join(' ');
}

export function place({ location }: Pick<Finding, 'location'>): string {
  return location ? [location.file, location.line].filter(Boolean).join(':') : '';
}
