import { failsBuild, type Finding } from '../finding.js';
import type { Report } from '../report.js';
import { escapeMarkup } from './markup.js';
import { describeScope, describeSkipped, findingParagraph } from './wording.js';

/** One test case per finding. Only those that fail the build are failures. */
export function renderJUnit(report: Report): string {
  const suite = `pyguard ${describeScope(report)}`;
  const taken = new Map<string, number>();
  const testCase = (section: string, title: string, content: string): string => {
    // GitLab drops a case whose name it has seen.
    taken.set(title, (taken.get(title) ?? 0) + 1);
    const name = taken.get(title) === 1 ? title : `${title} (${taken.get(title) ?? 0})`;
    return `    <testcase classname="${escapeMarkup(`${suite}.${section}`)}" name="${escapeMarkup(name)}" time="0">${content}</testcase>`;
  };
  const outcome = (item: Finding): string => {
    const text = escapeMarkup(`${item.severity}: ${findingParagraph(item)}`);
    return failsBuild(item, report.failOn)
      ? `<failure type="${item.severity}" message="${escapeMarkup(item.message)}">${text}</failure>`
      : `<system-out>${text}</system-out>`;
  };
  const cases = [
    ...(report.findings.length ? [] : [testCase('check', 'no findings', '')]),
    ...report.findings.map((item) => testCase(item.section, `${item.rule} ${item.subject}`, outcome(item))),
    ...report.skipped.map(({ section, reason }) =>
      testCase(
        section,
        `skipped ${section}`,
        `<skipped message="${escapeMarkup(reason)}">${escapeMarkup(reason)}</skipped>`,
      ),
    ),
  ];
  const failures = report.findings.filter((item) => failsBuild(item, report.failOn)).length;
  const counts = `tests="${cases.length}" failures="${failures}" errors="0"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="pyguard${describeSkipped(report)}" ${counts}>`,
    `  <testsuite name="${escapeMarkup(suite)}" ${counts} skipped="${report.skipped.length}" time="0">`,
    ...cases,
    '  </testsuite>',
    '</testsuites>',
    '',
  ].join('\n');
}
