// The top of a Markdown report whose test command failed, and the list of the changes that did no harm.
import { plural } from '../../base/text.js';
import { type Finding, isCulprit, isExpected } from '../finding.js';
import { nameOf, type Report, splitReport } from '../report.js';
import { culpritBlocks, errorBlock, evidenceBlock } from './markdown-culprits.js';
import { changelogLink } from './markdown-findings.js';
import { codeBlock, codeSpan, collapsible, escapeProse, tableRow } from './markdown-syntax.js';
import { changesOf, describeChanges } from './repair-wording.js';
import { upstreamReport } from './upstream-report.js';
import { describeReach, describeVerdict, notesOn } from './wording.js';

/** The heading names the culprits, or else says what the tests have shown. */
export function testHeading(report: Report, scope: string, isPullRequest: boolean): string {
  const { findings, parts = [] } = report;
  const culprits = findings.filter(isCulprit);
  const verdict = escapeProse(describeVerdict(report));
  if (!culprits.length) return `PyGuard: ${verdict} in ${scope}`;

  const [only] = culprits;
  const change = only && isChangeInHeading(report) ? escapeProse(`, which ${describeChanges(changesOf(only))}`) : '';
  const where = parts.length > 1 || nameOf(report) !== 'default' ? `${change && ','} in ${scope}` : '';
  const headline = verdict + change + where;
  const changeSet = isPullRequest ? 'this pull request' : 'this repository';
  if (culprits.every(isExpected)) {
    return `${headline}. A change to the requirements or the lock in ${changeSet} brought ${culprits.length > 1 ? 'them' : 'it'} in.`;
  }
  return headline;
}

/** A clause can follow only where the headline ends with the first bad release of the one culprit. */
function isChangeInHeading(report: Report): boolean {
  const [only, ...others] = report.findings.filter(isCulprit);
  const isLast = only?.firstBad !== undefined && describeVerdict(report).endsWith(`${only.subject} ${only.firstBad}`);
  return isLast && !others.length && only.change !== undefined;
}

/** Each culprit with its lines and its error, one fix for all, and then the failures that no culprit explains. */
export function testBlocks(report: Report, limit: number): string[] {
  const { findings, test } = report;
  const culprits = findings.filter(isCulprit).slice(0, limit);
  // Where there are culprits, the finding for the failed command only repeats them, and has neither error nor fix.
  const failures = findings.filter(
    ({ rule, error, fix }) => rule === 'test-failed' && (!culprits.length || error || fix),
  );
  return [
    ...culpritBlocks(culprits, test, isChangeInHeading(report)),
    ...failures
      .slice(0, limit)
      .flatMap((item) => [
        escapeProse([item.message, ...describeReach(item)].join(' ')),
        errorBlock(item),
        item.fix ? `**Next:** ${escapeProse(item.fix)}` : '',
      ]),
    evidenceBlock(culprits),
  ];
}

/** What a maintainer can paste into the tracker of each culprit's own project. */
export function upstreamBlocks(report: Report, limit: number): string[] {
  const snapshots = splitReport(report).map(({ name, report: { snapshot } }) => ({ name, snapshot }));
  return report.findings
    .filter(({ rule, reproduce }) => rule === 'culprit' && reproduce)
    .slice(0, limit)
    .map((culprit) => {
      const { snapshot } = snapshots.find(({ name }) => culprit.environments?.includes(name) ?? true) ?? {};
      const name = culprit.subject.replace(/[^\w.-]/g, '');
      return collapsible(`A report for the maintainers of ${name}`, [
        codeBlock('markdown', upstreamReport(culprit, snapshot)),
      ]);
    });
}

export function harmlessLabel(changes: readonly Finding[], areOthers: boolean): string {
  const count = plural(changes.length, areOthers ? 'other change' : 'change');
  const unused = changes.filter(({ imported }) => imported === false).length;
  const share = changes.length === 1 ? 'it' : `${unused} of them`;
  return `${count} ${changes.every(({ verified }) => verified) ? 'passed the tests' : 'broke no test that ran'}${unused ? `; the tests never import ${share}` : ''}`;
}

/** Severity is a guess that the tests have overruled, so this table has none. */
export function harmlessTable(changes: readonly Finding[]): string[] {
  const row = (item: Finding): string[] => [
    codeSpan(item.subject),
    codeSpan(item.before ?? ''),
    codeSpan(item.after ?? ''),
    (escapeProse(notesOn({ ...item, verified: undefined, excused: undefined }).join(' ')) + changelogLink(item)).trim(),
  ];
  return [
    [['Package', 'Baseline', 'Now', ''], Array<string>(4).fill('---'), ...changes.map(row)].map(tableRow).join('\n'),
  ];
}
