import { unique } from '../../base/collections.js';
import { capitalize } from '../../base/text.js';
import { type Finding, isExpected } from '../finding.js';
import { nameOf, type Report } from '../report.js';
import { changelogLink } from './markdown-findings.js';
import { codeSpan, escapeProse } from './markdown-syntax.js';
import { describeVerdict, notesOn } from './wording.js';

// The top of a Markdown report whose test command failed.

/** The heading names the culprits and clears the code, or else says what the tests have shown. */
export function testHeading(report: Report, scope: string, isPullRequest: boolean): string {
  const { findings, parts = [], test } = report;
  const culprits = findings.filter(({ rule }) => rule === 'culprit');
  const verdict = escapeProse(describeVerdict(report));
  if (!culprits.length) return `PyGuard: ${verdict} in ${scope}`;

  const headline = `${verdict}${parts.length > 1 || nameOf(report) !== 'default' ? ` in ${scope}` : ''}.`;
  const changeSet = isPullRequest ? 'this pull request' : 'this repository';
  if (culprits.some(isExpected)) {
    return `${headline} ${capitalize(changeSet)} asked for ${culprits.every(isExpected) ? 'that' : 'some of that'}.`;
  }
  const isSoleCause = [test, ...parts.map((part) => part.test)].every(
    (own) => (own?.blame ?? 'dependencies') === 'dependencies',
  );
  return isSoleCause ? `${headline} The code in ${changeSet} is not the cause.` : headline;
}

/** Each culprit with its error, and one fix for all. A failure that has no culprit stands for itself. */
export function testBlocks({ findings }: Report, limit: number): string[] {
  const culprits = findings.filter(({ rule }) => rule === 'culprit').slice(0, limit);
  // Where there are culprits, the finding for the failed command only repeats them, and has neither error nor fix.
  const failures = findings.filter(
    ({ rule, error, fix }) => rule === 'test-failed' && (!culprits.length || (error ?? fix)),
  );
  const fixes = unique(culprits.flatMap(({ fix }) => fix ?? [])).map(escapeProse);
  return [
    ...culprits.flatMap((item, index) => paragraphs(item, item.error !== culprits[index + 1]?.error)),
    fixes.length > 1 ? `**Fix, tested together:**\n\n${fixes.map((fix) => `- ${fix}`).join('\n')}` : '',
    fixes.length === 1 ? `**Fix, tested:** ${fixes.join('')}` : '',
    ...failures
      .slice(0, limit)
      .flatMap((item) => [...paragraphs(item, true), item.fix ? `**Next:** ${escapeProse(item.fix)}` : '']),
  ];
}

function paragraphs(item: Finding, withError: boolean): string[] {
  const text = escapeProse([item.message, ...notesOn({ ...item, error: undefined })].join(' '));
  return [text + changelogLink(item), withError ? codeSpan(item.error ?? '', 300) : ''];
}
