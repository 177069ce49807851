import { uniqueBy } from '../../base/collections.js';
import { plural } from '../../base/text.js';
import {
  failsBuild,
  type Finding,
  isCulprit,
  isDrift,
  isEvidence,
  isHarmless,
  isNotable,
  isTestResult,
} from '../finding.js';
import { needsAttention, type Part, type Report } from '../report.js';
import { isAtLeast, rank, worst } from '../severity.js';
import { PATCH_ADVICE } from './bounds-wording.js';
import { heldBlocks } from './markdown-culprits.js';
import { findingBlocks } from './markdown-findings.js';
import { codeBlock, codeSpan, collapsible, escapeProse } from './markdown-syntax.js';
import { harmlessLabel, harmlessTable, testBlocks, testHeading, upstreamBlocks } from './markdown-tests.js';
import {
  acceptCommand,
  countFindings,
  describeConsequence,
  describeGuess,
  describeScope,
  describeSkipped,
  describeVerdict,
} from './wording.js';

/** How much of a report to show: each list is cut to `items`, worst first. */
interface SizeBudget {
  readonly items: number;
  readonly minorItems: number;
  readonly patch: boolean;
}

/**
 * The report within `bytes` of UTF-8. What does not fit is left out before rendering, so the Markdown stays whole:
 * first the patch, then findings that do not fail the build, then the mildest of those that do.
 */
export function renderMarkdown(report: Report, { bytes = Infinity, isPullRequest = false } = {}): string {
  const title = heading(report, isPullRequest) + describeSkipped(report);
  const renderIfFits = (budget: SizeBudget): string | undefined => {
    const text = render(report, title, budget);
    return new TextEncoder().encode(text).length <= bytes ? text : undefined;
  };
  const largestFitting = (budget: (count: number) => SizeBudget): string | undefined => {
    let low = 0;
    let high = Math.ceil(bytes / 30);
    let best = renderIfFits(budget(0));
    while (best !== undefined && low < high) {
      const middle = Math.ceil((low + high) / 2);
      const text = renderIfFits(budget(middle));
      if (text === undefined) high = middle - 1;
      else [low, best] = [middle, text];
    }
    return best;
  };
  return (
    renderIfFits({ items: Infinity, minorItems: Infinity, patch: true }) ??
    largestFitting((minorItems) => ({ items: Infinity, minorItems, patch: false })) ??
    largestFitting((items) => ({ items, minorItems: 0, patch: false })) ??
    `${title}\n`
  );
}

/** The one line that replaces a comment once the run is clean. */
export function renderResolved(report: Report): string {
  const skipped = report.skipped.length ? ` ${plural(report.skipped.length, 'check')} skipped; see the job's log.` : '';
  return `✅ PyGuard: resolved in ${markdownScope(report)}.${skipped}\n`;
}

function markdownScope(report: Report): string {
  return (report.parts?.length ?? 0) > 1 ? describeScope(report) : codeSpan(describeScope(report));
}

function heading(report: Report, isPullRequest: boolean): string {
  if (report.test?.outcome === 'failed') return `### ❌ ${testHeading(report, markdownScope(report), isPullRequest)}`;
  const iconIfPassed = needsAttention(report) || report.testedBounds === 0 ? '⚠️' : '✅';
  return `### ${report.passed ? iconIfPassed : '❌'} PyGuard: ${describeVerdict(report)} in ${markdownScope(report)}`;
}

/** The findings that the reader came for. All others are folded away. */
function openFindings({ findings, failOn, passed, test, purpose, forecast }: Report): Finding[] {
  if (purpose === 'bounds') return findings.filter(isNotable);
  if (forecast && test) return [...findings];
  if (test?.outcome === 'failed') return findings.filter(isTestResult);
  if (!passed) return findings.filter((item) => failsBuild(item, failOn));
  const severity = worst(findings.filter(isNotable).map((item) => item.severity));
  return findings.filter(
    (item) =>
      (isNotable(item) && (item.severity === severity || isEvidence(item))) ||
      isAtLeast(item.wouldBe ?? 'none', 'major'),
  );
}

function foldedLabel(rest: readonly Finding[], { failOn }: Report): string {
  const label = countFindings(rest, rest.every(({ severity }) => severity === 'minor') ? 'minor' : 'other');
  const failing = rest.filter((item) => failsBuild(item, failOn)).length;
  return failing ? `${label}, of which ${failing} would also fail the build` : label;
}

function render(report: Report, title: string, budget: SizeBudget): string {
  const { findings, interpreter, test } = report;
  const open = new Set(openFindings(report));
  const folded = findings.filter((item) => !open.has(item));
  const harmless = folded.filter(isHarmless);
  const rest = folded.filter((item) => !isHarmless(item));
  const bullets = (texts: readonly string[]): string[] => [texts.map((text) => `- ${escapeProse(text)}`).join('\n')];
  const skipped = report.skipped.map(({ section, reason }) => `\`${section}\`: ${reason}`);
  const blocks = [
    title,
    ...(test?.outcome === 'failed' && report.purpose !== 'bounds'
      ? [...testBlocks(report, budget.items), ...blockerBlocks(report, [...open], budget.items)]
      : openBlocks(report, [...open], budget.items)),
    describeGuess(report),
    ...(report.patch && budget.patch ? [PATCH_ADVICE, codeBlock('diff', report.patch)] : []),
    ...reviewBlocks(report, budget, bullets),
    harmless.length
      ? collapsible(harmlessLabel(harmless, open.size > 0), limitItems(harmless, budget.minorItems, harmlessTable))
      : '',
    ...upstreamBlocks(report, budget.minorItems),
    ...acceptBlocks(report, budget),
    ...partBlocks(report, budget),
    rest.length ? collapsible(foldedLabel(rest, report), worstOf(rest, budget.minorItems, false)) : '',
    skipped.length
      ? collapsible(
          `${plural(skipped.length, 'check')} skipped`,
          limitItems(skipped, Math.min(budget.items, 30), bullets),
        )
      : '',
    report.warnings.length
      ? collapsible(plural(report.warnings.length, 'warning'), limitItems(report.warnings, budget.minorItems, bullets))
      : '',
    interpreter ? `Inspected ${codeSpan(interpreter.path)} (${escapeProse(interpreter.reason)}).` : '',
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}

/** Below the failure on the next Python comes all that stands in its way. */
function blockerBlocks(report: Report, open: readonly Finding[], count: number): string[] {
  const blockers = open.filter((item) => !isTestResult(item));
  return blockers.length ? [...worstOf(blockers, count, true), describeConsequence(report)] : [];
}

/** The culprits that `advance` holds back read as those of a failed run do, so that the issue is the ticket for the repair. */
function openBlocks(report: Report, open: readonly Finding[], count: number): string[] {
  const culprits = open.filter((item) => isCulprit(item) && report.advance);
  const others = open.filter((item) => !culprits.includes(item));
  return [
    describeConsequence(report),
    ...limitItems(culprits, count, (shown) =>
      heldBlocks(
        shown,
        (report.parts ?? [report]).some(({ locks }) => locks),
      ),
    ),
    ...worstOf(others, count, true),
  ];
}

function limitItems<T>(items: readonly T[], count: number, blocksOf: (shown: readonly T[]) => string[]): string[] {
  const note =
    items.length > count ? [`… and ${items.length - count} more, listed in the job's log and the JSON report.`] : [];
  return [...(items.length && count ? blocksOf(items.slice(0, count)) : []), ...note];
}

/** Keeps the worst findings, in the report's order. */
function worstOf(findings: readonly Finding[], count: number, withFixes: boolean): string[] {
  return limitItems(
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
  { items }: SizeBudget,
  bullets: (texts: readonly string[]) => string[],
): string[] {
  const { accepted = [], loosened = [] } = review ?? {};
  return [
    ...(loosened.length ? ['#### This pull request loosens the check', ...limitItems(loosened, items, bullets)] : []),
    ...(accepted.length
      ? [`#### This pull request accepts ${countFindings(accepted)}`, ...limitItems(accepted, items, findingBlocks)]
      : []),
  ];
}

function partBlocks({ parts = [] }: Report, { minorItems }: SizeBudget): string[] {
  if (parts.length < 2) return [];
  const failed = parts.filter(({ passed }) => !passed);
  const line = (part: Part): string => `- ${part.passed ? '✅' : '❌'} ${codeSpan(part.name)}: ${describePart(part)}`;
  const lines = limitItems([...failed, ...parts.filter(({ passed }) => passed)], minorItems, (shown) => [
    shown.map(line).join('\n'),
  ]);
  return [collapsible(`${parts.length - failed.length} of ${parts.length} environments pass`, lines)];
}

function describePart({ severity, test }: Part): string {
  if (test) return test.blame ? `the tests fail (${test.blame})` : 'the tests pass';
  return severity === 'none' ? 'no findings' : severity;
}

/** The base branch can move after the comment is written, so this is said whether or not it has moved yet. */
const UPDATE_FIRST = 'If the base branch has changed the baseline since this branch began, merge or rebase first.';
/** With the flag, the patch also fits a baseline that has CRLF line ends. */
const APPLY = '`git apply --ignore-whitespace`';

function acceptBlocks(report: Report, budget: SizeBudget): string[] {
  // The machines of a fleet share a baseline, which only one patch can change.
  const patches = (report.parts ?? [report]).flatMap(({ baseline }) => baseline?.patch ?? []);
  const patch = uniqueBy(patches, (text) => text.split('\n', 2)[1]).join('');
  if (!patch) return [];
  const purpose = purposeOfPatch(report);
  if (report.test?.outcome === 'failed') {
    // The report's snapshot has the culprits in it, so `accept --from` is no alternative here.
    const step = `${UPDATE_FIRST} Add the fix, pass this to ${APPLY} at the root of the repository, and commit the baseline.`;
    return budget.patch ? [collapsible('The patch that accepts what passed', [step, codeBlock('diff', patch)])] : [];
  }
  const fromReport = `run ${codeSpan(`${report.parts ? 'pyguard accept' : acceptCommand(report)} --from REPORT`)} on this job's JSON report`;
  if (!budget.patch) return [`**${purpose}**, ${fromReport}. The patch is too long to show here.`];
  const steps = `${UPDATE_FIRST} Pass this to ${APPLY} at the root of the repository, or ${fromReport}. Then commit the baseline.`;
  return [collapsible(`${purpose} (a patch for <code>git apply</code>)`, [steps, codeBlock('diff', patch)])];
}

function purposeOfPatch({ findings }: Report): string {
  if (findings.some(isDrift)) return 'To accept these changes';
  if (findings.some(({ rule }) => rule === 'baseline-missing')) return 'To create the baseline';
  return 'To record these problems as known';
}
