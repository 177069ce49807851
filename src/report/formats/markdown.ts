import { uniqueBy } from '../../base/collections.js';
import { fails, type Finding, isDrift } from '../finding.js';
import type { Part, Report } from '../report.js';
import { rank, reaches } from '../severity.js';
import { plural } from '../../base/text.js';
import { findingBlocks } from './markdown-findings.js';
import { code, fenced, folded, prose } from './markdown-syntax.js';
import { acceptCommand, consequence, counted, scope, verdict } from './wording.js';

/** How much of a report to show: each list is cut to `items`, worst first. */
interface Allowance {
  readonly items: number;
  readonly minorItems: number;
  readonly patch: boolean;
}

/**
 * The report within `bytes` of UTF-8. What does not fit is left out before rendering, so the Markdown stays whole:
 * first the patch, then findings that do not fail the build, then the mildest of those that do.
 */
export function renderMarkdown(report: Report, { bytes = Infinity } = {}): string {
  const fitting = (allowance: Allowance): string | undefined => {
    const text = render(report, allowance);
    return new TextEncoder().encode(text).length <= bytes ? text : undefined;
  };
  const most = (allowance: (count: number) => Allowance): string | undefined => {
    let [low, high, best] = [0, Math.ceil(bytes / 30), fitting(allowance(0))];
    while (best !== undefined && low < high) {
      const middle = Math.ceil((low + high) / 2);
      const text = fitting(allowance(middle));
      if (text === undefined) high = middle - 1;
      else [low, best] = [middle, text];
    }
    return best;
  };
  return (
    fitting({ items: Infinity, minorItems: Infinity, patch: true }) ??
    most((minorItems) => ({ items: Infinity, minorItems, patch: false })) ??
    most((items) => ({ items, minorItems: 0, patch: false })) ??
    `${heading(report)}\n`
  );
}

/** The one line that replaces a comment once the run is clean. */
export function renderResolved(report: Report): string {
  const skipped = report.skipped.length ? ` ${plural(report.skipped.length, 'check')} skipped; see the job's log.` : '';
  return `✅ PyGuard: resolved in ${shownScope(report)}.${skipped}\n`;
}

function shownScope(report: Report): string {
  return (report.parts?.length ?? 0) > 1 ? scope(report) : code(scope(report));
}

function heading(report: Report): string {
  const icon = !report.passed ? '❌' : reaches(report.severity, 'minor') ? '⚠️' : '✅';
  return `### ${icon} PyGuard: ${verdict(report)} in ${shownScope(report)}`;
}

function render(report: Report, allowance: Allowance): string {
  const { findings, failOn, passed, interpreter } = report;
  // When nothing fails, the worst findings are still what the reader came for.
  const isOpen = (item: Finding): boolean =>
    passed
      ? (item.severity === report.severity && reaches(item.severity, 'minor')) ||
        reaches(item.wouldBe ?? 'none', 'major')
      : fails(item, failOn);
  const rest = findings.filter((item) => !isOpen(item));
  const adjective = rest.every(({ severity }) => severity === 'minor') ? 'minor' : 'other';
  const bullets = (texts: readonly string[]): string[] => [texts.map((text) => `- ${prose(text)}`).join('\n')];
  const skipped = report.skipped.map(({ section, reason }) => `\`${section}\`: ${reason}`);
  const blocks = [
    heading(report),
    consequence(report),
    ...worstOf(findings.filter(isOpen), allowance.items, true),
    ...reviewBlocks(report, allowance, bullets),
    ...acceptBlocks(report, allowance),
    ...partBlocks(report, allowance),
    rest.length ? folded(counted(rest, adjective), worstOf(rest, allowance.minorItems, false)) : '',
    skipped.length
      ? folded(`${plural(skipped.length, 'check')} skipped`, cut(skipped, Math.min(allowance.items, 30), bullets))
      : '',
    report.warnings.length
      ? folded(plural(report.warnings.length, 'warning'), cut(report.warnings, allowance.minorItems, bullets))
      : '',
    interpreter ? `Inspected ${code(interpreter.path)} (${prose(interpreter.reason)}).` : '',
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}

function cut<T>(items: readonly T[], count: number, blocksOf: (shown: readonly T[]) => string[]): string[] {
  const note =
    items.length > count ? [`… and ${items.length - count} more, listed in the job's log and the JSON report.`] : [];
  return [...(items.length && count ? blocksOf(items.slice(0, count)) : []), ...note];
}

/** Keeps the worst findings, in the report's order. */
function worstOf(findings: readonly Finding[], count: number, withFixes: boolean): string[] {
  return cut(
    findings.toSorted((a, b) => rank(b.severity) - rank(a.severity)),
    count,
    (shown) => {
      const kept = new Set(shown);
      return findingBlocks(
        findings.filter((item) => kept.has(item)),
        { withFixes },
      );
    },
  );
}

function reviewBlocks(
  { review }: Report,
  { items }: Allowance,
  bullets: (texts: readonly string[]) => string[],
): string[] {
  const { accepted = [], loosened = [] } = review ?? {};
  return [
    ...(loosened.length ? ['#### This pull request loosens the check', ...cut(loosened, items, bullets)] : []),
    ...(accepted.length
      ? [`#### This pull request accepts ${counted(accepted)}`, ...cut(accepted, items, findingBlocks)]
      : []),
  ];
}

function partBlocks({ parts = [] }: Report, { minorItems }: Allowance): string[] {
  if (parts.length < 2) return [];
  const failed = parts.filter(({ passed }) => !passed);
  const line = (part: Part): string =>
    `- ${part.passed ? '✅' : '❌'} ${code(part.name)}: ${part.severity === 'none' ? 'no findings' : part.severity}`;
  const lines = cut([...failed, ...parts.filter(({ passed }) => passed)], minorItems, (shown) => [
    shown.map(line).join('\n'),
  ]);
  return [folded(`${parts.length - failed.length} of ${parts.length} environments pass`, lines)];
}

function acceptBlocks(report: Report, allowance: Allowance): string[] {
  // The machines of a fleet share a baseline, which only one patch can change.
  const patches = (report.parts ?? [report]).flatMap(({ baseline }) => baseline?.patch ?? []);
  const patch = uniqueBy(patches, (text) => text.split('\n', 2)[1]).join('');
  if (!patch) return [];
  const isFirst = report.findings.some(({ rule }) => rule === 'baseline-missing');
  const purpose = report.findings.some(isDrift)
    ? 'To accept these changes'
    : isFirst
      ? 'To create the baseline'
      : 'To record the health problems as known';
  const fromReport = `run ${code(`${report.parts ? 'pyguard accept' : acceptCommand(report)} --from REPORT`)} on this job's JSON report`;
  if (!allowance.patch) return [`**${purpose}**, ${fromReport}. The patch is too long to show here.`];
  const steps = `Pass this to \`git apply\` at the root of the repository, or ${fromReport}. Then commit the baseline.`;
  return [folded(`${purpose} (a patch for <code>git apply</code>)`, [steps, fenced('diff', patch)])];
}
