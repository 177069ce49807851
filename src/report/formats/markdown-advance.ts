import { unique } from '../../base/collections.js';
import { capitalize, formatCodeList, plural } from '../../base/text.js';
import type { Finding, Skipped } from '../finding.js';
import { changelogLink } from './markdown-findings.js';
import { codeSpan, escapeProse, tableRow } from './markdown-syntax.js';
import { repairNotes } from './repair-wording.js';
import { describeWhatChanged } from './wording.js';

export type VersionStep = Pick<Finding, 'subject' | 'before' | 'after' | 'changelog' | 'environments' | 'summary'>;

/** What the pull request that moves the baseline has to say. */
export interface AdvanceSummary {
  /** What passing tests cannot vouch for, as sentences. */
  readonly toReview: readonly string[];
  readonly held: readonly Finding[];
  readonly deprecations: readonly Finding[];
  readonly moved: readonly VersionStep[];
  /** The changes of a lock that no tested environment had installed. */
  readonly untested: readonly VersionStep[];
  readonly movesLock: boolean;
  /** The environments in which nothing could move. */
  readonly failed: readonly string[];
  readonly skipped: readonly Skipped[];
}

export function advanceTitle({ toReview, moved, untested, held, movesLock }: AdvanceSummary): string {
  const count = (findings: readonly VersionStep[]): number => unique(findings.map(({ subject }) => subject)).length;
  const all = count([...moved, ...untested]);
  const facts = [all && plural(all, 'package'), held.length && `${count(held)} held back`].filter(Boolean);
  const action = movesLock ? 'refresh the Python lock' : 'move the Python baseline';
  return `${capitalize(toReview.length ? `review and ${action}` : action)}${facts.length ? ` (${facts.join(', ')})` : ''}`;
}

/** The description, within `bytes` of UTF-8. Every list is cut to the same length, so the first ones always show. */
export function renderAdvance(summary: AdvanceSummary, bytes: number): string {
  for (let limit = 1024; ; limit >>= 1) {
    const text = render(summary, limit);
    if (!limit || new TextEncoder().encode(text).length <= bytes) return text;
  }
}

function render(
  { toReview, held, deprecations, moved, untested, failed, skipped }: AdvanceSummary,
  limit: number,
): string {
  const section = (title: string, lines: readonly string[], head: readonly string[] = []): string[] => {
    const more = lines.length > limit ? [`… and ${lines.length - limit} more. The changed files have them all.`] : [];
    return lines.length ? [`### ${title}`, [...head, ...lines.slice(0, limit)].join('\n'), ...more] : [];
  };
  const bullet = (text: string): string => `- ${escapeProse(text)}`;
  const head = [['Package', 'From', 'To', ''], Array<string>(4).fill('---')].map(tableRow);
  const blocks = [
    ...section('⚠️ Review first: passing tests cannot vouch for this', toReview.map(bullet)),
    ...section('Held back', held.map(heldItem)),
    ...section(
      'New deprecation warnings at your lines',
      deprecations.map(({ message }) => bullet(message)),
    ),
    ...section('Moved, and passed the tests', moved.map(movedRow), head),
    ...section('Moved, but not tested, since the job does not install them', untested.map(movedRow), head),
    ...section(
      'Not moved, since the tests fail',
      failed.map((name) => `- ${codeSpan(name)}`),
    ),
    ...section(
      'Not checked',
      skipped.map(({ reason }) => bullet(reason)),
    ),
    'Merging this lets pull requests install these versions. PyGuard keeps the branch up to date until someone else commits to it, and tries what is held back again on each run.',
  ];
  return `${blocks.join('\n\n')}\n`;
}

function whereOf({ environments }: VersionStep): string {
  return environments ? escapeProse(` In ${formatCodeList(environments, 4)}.`) : '';
}

function heldItem(item: Finding): string {
  const lines = [
    escapeProse([item.summary ?? item.message, ...describeWhatChanged(item)].join(' ')) +
      changelogLink(item) +
      whereOf(item),
    ...repairNotes(item).map(escapeProse),
    item.error && `Error: ${codeSpan(item.error, 300)}`,
    item.pin && `Tested with ${codeSpan(item.pin)}.`,
    item.upgrade && item.upgradeFix && `**To let it move (tested):** ${escapeProse(item.upgradeFix)}`,
  ];
  return `- ${lines.filter(Boolean).join('<br>')}`;
}

function movedRow(item: VersionStep): string {
  return tableRow([
    codeSpan(item.subject),
    codeSpan(item.before ?? ''),
    codeSpan(item.after ?? ''),
    (escapeProse(item.summary ?? '') + changelogLink(item) + whereOf(item)).trim(),
  ]);
}
