import { type Finding, isDrift, isEvidence } from '../finding.js';
import { PLAIN_HTTPS } from '../report-schema.js';
import { codeSpan, escapeProse, tableRow } from './markdown-syntax.js';
import { formatLocation, notesOn } from './wording.js';

const ICONS = { none: '⚪', info: '🔵', minor: '🟡', major: '🟠', critical: '🔴' } as const;

const badge = ({ severity }: Finding): string => `${ICONS[severity]} ${severity}`;

/** Changes as a table, with the way to undo each if `withFixes`, and other findings as a list. */
export function findingBlocks(findings: readonly Finding[], { withFixes = false } = {}): string[] {
  const isTabled = (item: Finding): boolean => isDrift(item) && !isEvidence(item);
  const changes = findings.filter(isTabled);
  const list = (items: readonly Finding[]): string => items.map(listItem).join('\n');
  const fixes = withFixes ? [...new Set(changes.flatMap(({ fix }) => fix ?? []))].map(escapeProse) : [];
  return [
    list(findings.filter(isEvidence)),
    changes.length ? changeTable(changes) : '',
    fixes.length > 1 ? `**To hold them back**\n\n${fixes.map((fix) => `- ${fix}`).join('\n')}` : '',
    fixes.length === 1 ? `**To hold ${changes.length > 1 ? 'them' : 'it'} back:** ${fixes.join('')}` : '',
    list(findings.filter((item) => !isTabled(item) && !isEvidence(item))),
  ].filter(Boolean);
}

function changeTable(changes: readonly Finding[]): string {
  const subject = changes.every(({ rule }) => rule.startsWith('package-')) ? 'Package' : 'What';
  const row = (item: Finding): string[] => {
    const after = codeSpan(item.after ?? '');
    return [badge(item), codeSpan(item.subject), codeSpan(item.before ?? ''), after && `**${after}**`, why(item)];
  };
  return [['', subject, 'Baseline', 'Now', 'Why'], Array<string>(5).fill('---'), ...changes.map(row)]
    .map(tableRow)
    .join('\n');
}

export function changelogLink({ changelog }: Pick<Finding, 'changelog'>): string {
  return changelog && PLAIN_HTTPS.test(changelog) ? ` ([changelog](${changelog}))` : '';
}

function why(item: Finding): string {
  return [escapeProse(item.reason ?? item.message) + changelogLink(item), ...notesOn(item).map(escapeProse)].join(
    '<br>',
  );
}

function listItem(item: Finding): string {
  const where = item.location?.line ? ` (${codeSpan(formatLocation(item))})` : '';
  const fix = item.fix ? `<br>**Fix:** ${escapeProse(item.fix)}` : '';
  return `- ${badge(item)}: ${escapeProse([item.message, ...notesOn(item)].join(' '))}${where}${fix}`;
}
