// The top of a Markdown report whose test command failed, and the list of the changes that did no harm.
import { unique } from '../../base/collections.js';
import { plural } from '../../base/text.js';
import { type Finding, isCulprit, isExpected } from '../finding.js';
import { nameOf, type Report, splitReport, type TestSummary } from '../report.js';
import { changelogLink } from './markdown-findings.js';
import { codeBlock, codeSpan, collapsible, escapeProse, tableRow } from './markdown-syntax.js';
import { upstreamReport } from './upstream-report.js';
import { describeVerdict, notesOn } from './wording.js';

/** The heading names the culprits, or else says what the tests have shown. */
export function testHeading(report: Report, scope: string, isPullRequest: boolean): string {
  const { findings, parts = [] } = report;
  const culprits = findings.filter(isCulprit);
  const verdict = escapeProse(describeVerdict(report));
  if (!culprits.length) return `PyGuard: ${verdict} in ${scope}`;

  const headline = `${verdict}${parts.length > 1 || nameOf(report) !== 'default' ? ` in ${scope}` : ''}`;
  const changeSet = isPullRequest ? 'this pull request' : 'this repository';
  if (culprits.every(isExpected)) {
    return `${headline}. A change to the requirements or the lock in ${changeSet} brought ${culprits.length > 1 ? 'them' : 'it'} in.`;
  }
  return headline;
}

/** Each culprit with its error, one fix for all, and then the failures that no culprit explains. */
export function testBlocks({ findings, test }: Report, limit: number): string[] {
  const culprits = findings.filter(isCulprit).slice(0, limit);
  // Where there are culprits, the finding for the failed command only repeats them, and has neither error nor fix.
  const failures = findings.filter(
    ({ rule, error, fix }) => rule === 'test-failed' && (!culprits.length || error || fix),
  );
  const fixes = unique(culprits.flatMap(({ fix }) => fix ?? [])).map(escapeProse);
  const label = fixLabel(culprits, fixes.length, test);
  return [
    ...culprits.flatMap((item, index) => paragraphs(item, item.error !== culprits[index + 1]?.error)),
    fixes.length > 1 ? `**${label}:**\n\n${fixes.map((fix) => `- ${fix}`).join('\n')}` : '',
    fixes.length === 1 ? `**${label}:** ${fixes.join('')}` : '',
    ...failures.slice(0, limit).flatMap((item) => {
      const [text, ...error] = paragraphs(item, true);
      return [text, ...error, item.fix ? `**Next:** ${escapeProse(item.fix)}` : ''];
    }),
  ];
}

function fixLabel(culprits: readonly Finding[], count: number, test: TestSummary | undefined): string {
  if (culprits.some(({ untested }) => untested)) return 'Fix, not tested with the whole command';
  if (culprits.some(({ editUntested }) => editUntested)) return 'Fix (the pin is tested, this edit is not)';
  const tested = count > 1 ? 'Fix, tested together' : 'Fix, tested';
  return test?.blame === 'code' || test?.blame === 'undecided'
    ? `${tested} (it does not mend the failures below)`
    : tested;
}

function paragraphs(item: Finding, withError: boolean): [string, ...string[]] {
  const { subject, before = '', after = '', error = '', details } = item;
  const text = [item.message, ...notesOn({ ...item, error: undefined, details: undefined })].join(' ');
  const step = `${subject} ${before} → ${after}`;
  const prose = text.startsWith(`${step} `)
    ? `**${escapeProse(step)}** ${escapeProse(text.slice(step.length + 1))}`
    : escapeProse(text);
  const quoted = details ? codeBlock('text', [error, ...details].join('\n')) : codeSpan(error, 300);
  return [prose + changelogLink(item), withError ? quoted : ''];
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
