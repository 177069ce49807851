// What the test command adds to a report: its summary, and the check's findings in the light of it.
import type { NoEvidence, Verdict } from '../diagnosis/verdict.js';
import { type Finding, isCulprit, isTestResult, isVerifiable, type Outcome, type Skipped } from '../report/finding.js';
import type { TestSummary } from '../report/report.js';
import { countsOf } from '../testing/frameworks/framework-table.js';
import type { TestRun } from '../testing/test-run.js';
import { blockerFindings } from './blocker-findings.js';
import { culpritFindings, unprovenFinding } from './culprit-findings.js';
import type { WordingFacts } from './facts.js';
import { failureFindings } from './failure-findings.js';
import { explainNoEvidence, explainUnverified } from './obstacles.js';
import { type ChangeFacts, otherFindings } from './other-findings.js';
import { unreadChangelogs } from './repair-fields.js';
import { summarizeFailures } from './test-summary.js';

export interface TestReport extends Outcome {
  readonly summary: Omit<TestSummary, 'runs'>;
  /** A finding for each release that has a pin: those that break tests, and those that make them skip. */
  readonly pinned: readonly Finding[];
}

const OBSERVER_GAP =
  'PyGuard stopped watching the tests after an error of its own, which did not reach them. It knows their results only from the output. `--verbose` shows the error.';

/** A command that exited with 0, and says nothing about the packages. */
export function reportNoEvidence(why: NoEvidence, run: TestRun, findings: readonly Finding[]): TestReport {
  const { reason, advice } = explainNoEvidence(why);
  return {
    summary: { outcome: 'passed', counts: countsOf(run) },
    findings,
    pinned: [],
    skipped: [{ section: 'tests', reason: `${reason} So no change is verified. ${advice}` }],
  };
}

/** `run` is the job's own, and `findings` are those of the check. */
export function reportVerdict(
  verdict: Verdict,
  run: TestRun | undefined,
  findings: readonly Finding[],
  facts: WordingFacts & ChangeFacts,
): TestReport {
  const culprits = culpritFindings(verdict, facts);
  const pinned = [...culprits, ...verdict.unproven.map((pin) => unprovenFinding(pin, facts))];
  const others = otherFindings(findings, verdict, facts);
  const ofSkips = culprits.filter((item) => !isCulprit(item));
  const unverified = explainUnverified(verdict.verification, facts);
  const reasons = [
    ...ofSkips.map(
      ({ subject, message, error = '' }) =>
        `The change of ${subject} is not verified. ${message} The reason given is \`${error}\`.`,
    ),
    ...(run?.gap ? [OBSERVER_GAP] : []),
    ...(unverified && others.some(isVerifiable) ? [`No change is verified. ${unverified}`] : []),
  ];
  const skipped = [
    ...reasons.map((reason): Skipped => ({ section: 'tests', reason })),
    ...(facts.repairs ? unreadChangelogs(facts.repairs) : []),
  ];
  if (run?.passed ?? !verdict.failures.length) {
    return {
      summary: { outcome: 'passed', counts: run && countsOf(run) },
      findings: others,
      pinned,
      skipped,
    };
  }
  return {
    summary: summarizeFailures(verdict, run, facts.quoteId),
    findings: [
      ...culprits.filter(isCulprit),
      ...failureFindings(verdict, run, facts),
      ...(facts.repairs?.blockers ? blockerFindings(facts.repairs.blockers, verdict, facts) : []),
      ...others,
    ],
    pinned,
    skipped,
  };
}

/** A value that the tests asked to have masked in a later run can be in what an earlier one gave. */
export function masked<Given extends TestReport>(report: Given, mask: (text: string) => string): Given {
  const optional = (text: string | undefined): string | undefined => text && mask(text);
  const maskFinding = (item: Finding): Finding => ({
    ...item,
    message: mask(item.message),
    summary: optional(item.summary),
    sites: item.sites?.map((site) => ({ ...site, error: optional(site.error) })),
    quotes: item.quotes?.map((quote) => ({ ...quote, text: mask(quote.text) })),
    error: optional(item.error),
    details: item.details?.map(mask),
    reproduce: optional(item.reproduce),
  });
  const { summary, findings, pinned, skipped } = report;
  return {
    ...report,
    summary: { ...summary, failures: summary.failures?.map((item) => ({ ...item, id: mask(item.id) })) },
    findings: findings.map((item) => (isTestResult(item) || item.error ? maskFinding(item) : item)),
    pinned: pinned.map(maskFinding),
    skipped: skipped.map((item) => ({ ...item, reason: mask(item.reason) })),
  };
}
