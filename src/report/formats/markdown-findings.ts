import { type Finding, isDrift, PLAIN_HTTPS } from '../finding.js';
import { code, prose, tableRow } from './markdown-syntax.js';
import { notesOn, place } from './wording.js';

const ICONS = { none: '⚪', info: '🔵', minor: '🟡', major: '🟠', critical: '🔴' } as const;

const badge = ({ severity }: Finding): string => `${ICONS[severity]} ${severity}`;

/** Changes as a table, with the way to undo each if `withFixes`, and other findings as a list. */
export function findingBlocks(findings: readonly Finding[], { withFixes = false } = {}): string[] {
  const changes = findings.filter(isDrift);
  const fixes = withFixes ? [...new Set(changes.flatMap(({ fix }) => fix ?? []))].map(prose) : [];
  return [
    changes.length ? changeTable(changes) : '',
    fixes.length > 1 ? `**To hold them back**\n\n${fixes.map((fix) => `- ${fix}`).join('\n')}` : '',
    fixes.length === 1 ? `**To hold ${changes.length > 1 ? 'them' : 'it'} back:** ${fixes.join('')}` : '',
    findings
      .filter((item) => !isDrift(item))
      .map(listItem)
      .join('\n'),
  ].filter(Boolean);
}

function changeTable(changes: readonly Finding[]): string {
  const subject = changes.every(({ rule }) => rule.startsWith('package-')) ? 'Package' : 'What';
  const row = (item: Finding): string[] => {
    const after = code(item.after ?? '');
    return [badge(item), code(item.subject), code(item.before ?? ''), after && `**${after}**`, why(item)];
  };
  return [['', subject, 'Baseline', 'Now', 'Why'], Array<string>(5).fill('---'), ...changes.map(row)]
    .map(tableRow)
    .join('\n');
}

function why(item: Finding): string {
  const link = item.changelog && PLAIN_HTTPS.test(item.changelog) ? ` ([changelog](${item.changelog}))` : '';
  return [prose(item.reason ?? item.message) + link, ...notesOn(item).map(prose)].join('<br>');
}

function listItem(item: Finding): string {
  const where = item.location?.line ? ` (${code(place(item))})` : '';
  const fix = item.fix ? `<br>**Fix:** ${prose(item.fix)}` : '';
  return `- ${badge(item)}: ${prose([item.message, ...notesOn(item)].join(' '))}${where}${fix}`;
}
