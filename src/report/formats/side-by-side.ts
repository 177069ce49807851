import { oneLine, truncate } from '../../base/text.js';
import { isDrift, type Finding } from '../finding.js';
import { type Report } from '../report.js';
import { describeScope, describeSkipped, describeVerdict } from './wording.js';

const WIDEST_CELL = 48;

/** What differs between two environments, in columns. Findings that are no difference follow as sentences. */
export function renderSideBySide(
  report: Report,
  { sides = ['baseline', 'now'] }: { readonly sides?: readonly string[] } = {},
): string {
  const hasSides = (item: Finding): boolean => isDrift(item) && (item.before ?? item.after) !== undefined;
  const changes = report.findings
    .filter(hasSides)
    .map(({ rule, subject, before = '-', after = '-', severity }) => [
      rule === 'license-changed' ? `${subject} (licence)` : subject,
      before,
      after,
      severity,
    ]);
  const rows = [['', ...sides, 'severity'], ...changes].map((row) =>
    row.map((cell) => truncate(oneLine(cell), WIDEST_CELL)),
  );
  const widths = rows.reduce(
    (widest, row) => widest.map((width, column) => Math.max(width, row[column]?.length ?? 0)),
    [0, 0, 0, 0],
  );
  const [header = '', ...body] = rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join(' | ')
      .trimEnd(),
  );

  const paragraphs = [
    [oneLine(`PyGuard: ${describeVerdict(report)} in ${describeScope(report)}${describeSkipped(report)}`)],
    body.length ? [header, widths.map((width) => '-'.repeat(width)).join('-+-'), ...body] : [],
    [
      ...report.findings.filter((item) => !hasSides(item)).map(({ severity, message }) => `${severity}: ${message}`),
      ...report.skipped.map(({ section, reason }) => `skipped ${section}: ${reason}`),
      ...report.warnings.map((text) => `warning: ${text}`),
    ].map(oneLine),
  ];
  return `${paragraphs.flatMap((lines) => (lines.length ? lines.join('\n') : [])).join('\n\n')}\n`;
}
