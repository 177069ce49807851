// What the test command adds to a check: its summary, and the check's findings in the light of it.
import { formatList } from '../base/text.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { finding, type Finding, isPackageChange, isTestResult, isVerifiable, type Outcome } from '../report/finding.js';
import type { TestSummary } from '../report/report.js';
import { withFailedInstall } from '../sections/drift/failed-install.js';
import { blameFailures } from './blame-failures.js';
import { diagnoseInstall } from './diagnose-install.js';
import {
  diagnose,
  type Diagnosis,
  modulesOf,
  problemOf,
  type Question,
  undecidedAbout,
  withoutSearch,
} from './diagnose.js';
import { culpritFindings } from './fixes/culprit-findings.js';
import {
  bisectCommand,
  describeTests,
  failureFindings,
  type FindingFacts,
  isPinTested,
  overallBlame,
} from './fixes/failure-findings.js';
import { doubtWithoutBaseline } from './fixes/first-run-advice.js';
import { countsOf, summarizeFailures } from './fixes/test-summary.js';
import { commandFailure, failuresOf } from '../testing/failures.js';
import type { TestRun } from '../testing/test-run.js';
import { INTERPRETER, isSameRelease } from '../baseline/package-set.js';
import { isNightly, NIGHTLY_IS_GONE } from '../trials/release-list.js';
import type { TrialTools } from '../trials/trial-tools.js';
import { isUnresolved } from '../trials/unresolved.js';
import { importedPackages, type NoEvidence, skippedForImports, whyNoEvidence } from './verification.js';

export interface Tested extends Outcome {
  readonly summary: TestSummary;
  /** Where the command failed and the pins make it pass, the environment under them. */
  readonly pinned?: Snapshot;
  /** Where it passed, why that shows nothing. */
  readonly noEvidence?: NoEvidence;
  /** Where it passed, the releases with which some tests no longer run, as findings of the rule `held-back`. */
  readonly untestable?: readonly Finding[];
}

/** All of a question but the baseline, which a project may not have yet. */
export type TestFacts = FindingFacts & Omit<Question, 'baseline' | 'run'>;

function summaryOf({ runner }: TrialTools, more: Omit<TestSummary, 'runs'>): TestSummary {
  return { command: runner.display, ...more, runs: runner.runs, wholeRuns: runner.wholeRuns };
}

/** A value that the tests asked to have masked in a later run can be in what an earlier one gave. */
export function masked(tested: Tested, mask: (text: string) => string): Tested {
  const optional = (text: string | undefined): string | undefined => text && mask(text);
  const maskFinding = (item: Finding): Finding => ({
    ...item,
    message: mask(item.message),
    error: optional(item.error),
    details: item.details?.map(mask),
    reproduce: optional(item.reproduce),
  });
  const { summary, findings, skipped, untestable } = tested;
  return {
    ...tested,
    summary: { ...summary, failures: summary.failures?.map((item) => ({ ...item, id: mask(item.id) })) },
    findings: findings.map((item) => (isTestResult(item) ? maskFinding(item) : item)),
    untestable: untestable?.map(maskFinding),
    skipped: skipped.map((item) => ({ ...item, reason: mask(item.reason) })),
  };
}

/** A change that broke no test is only listed, so its message leaves out who is to blame for it. */
function asHarmless(item: Finding, facts: TestFacts, imported: readonly string[] | undefined): Finding {
  const excused = facts.settings['allow-verified'] || undefined;
  const message = excused ? item.message.replace(/ Nothing in this repository asked for it: .*/, '') : item.message;
  return {
    ...item,
    message,
    excused,
    imported: item.after === undefined ? undefined : imported?.includes(item.subject),
  };
}

export async function judgePass(
  tools: TrialTools,
  facts: TestFacts,
  run: TestRun,
  findings: readonly Finding[],
): Promise<Tested> {
  const { baseline, inspection, variables } = facts;
  const summary = (): TestSummary => summaryOf(tools, { outcome: 'passed', counts: countsOf(run) });
  const noEvidence = whyNoEvidence(run, {
    command: tools.runner.command,
    environment: inspection.environment,
    variables,
  });
  if (noEvidence) {
    const reason = `${noEvidence.reason} So no change is verified. ${noEvidence.advice}`;
    return { summary: summary(), findings, noEvidence, skipped: [{ section: 'tests', reason }] };
  }
  if (!baseline || !findings.some(isVerifiable)) return { summary: summary(), findings, skipped: [] };

  const problem = await problemOf(tools, { ...facts, baseline });
  const skips = skippedForImports(run, problem);
  if (skips.length) tools.budget.start();
  // Only a trial tells a test that a release has cost from one that was always skipped.
  const lost = await blameFailures(tools, problem, { failures: skips, closingRun: 'never' });
  const untestable = lost.culprits.map(({ name, failure }) => {
    const tests = describeTests(
      lost.failures.filter(({ culprits }) => culprits.includes(name)),
      facts,
    );
    const { before, after } = findings.find((item) => isPackageChange(item) && item.subject === name) ?? {};
    const message = `The change of ${name} is not verified, since it makes the command skip ${tests}.`;
    return finding('held-back', name, message, { before, after, pin: lost.pins.get(name), error: failure.error?.text });
  });
  const open = lost.failures.flatMap((item) =>
    item.blame === 'undecided' && item.doubt.kind === 'open' ? item.doubt.open : [],
  );
  const unverified = [...untestable.map(({ subject }) => subject), ...open];
  const reasons = [
    ...untestable.map(({ message, error = '' }) => `${message} The reason given is \`${error}\`.`),
    ...(open.length
      ? [`Tests were skipped over a failed import, and the change of ${formatList(open)} could not be cleared of that.`]
      : []),
  ];
  const imported = importedPackages(run, problem.modules);
  return {
    summary: summary(),
    untestable,
    skipped: reasons.map((reason) => ({ section: 'tests', reason })),
    findings: findings.map((item) =>
      isVerifiable(item) && !unverified.includes(item.subject)
        ? { ...asHarmless(item, facts, imported), verified: true }
        : item,
    ),
  };
}

export async function judgeFailedInstall(
  tools: TrialTools,
  facts: TestFacts,
  others: readonly Finding[],
): Promise<Tested> {
  const diagnosis = await diagnoseInstall(tools, facts.baseline);
  const findings = withFailedInstall(others, facts.inspection);
  const message = `\`${facts.command}\` fails, since the project is not installed.`;
  if (diagnosis.kind === 'stated') {
    const failed = finding('test-failed', 'test', `${message} ${diagnosis.reason}`, { fix: diagnosis.advice });
    return {
      summary: summaryOf(tools, { outcome: 'failed', blame: 'undecided' }),
      findings: [failed, ...findings],
      skipped: [],
    };
  }
  const { culprit } = diagnosis;
  return {
    summary: summaryOf(tools, { outcome: 'failed', blame: culprit.untested ? 'undecided' : 'dependencies' }),
    findings: [
      culprit,
      finding('test-failed', 'test', message),
      ...findings.map((item) => (item.rule === 'install-failed' ? { ...item, fix: undefined } : item)),
    ],
    skipped: [],
  };
}

/** Without `run`, a trial first finds out whether the command fails at all. */
export async function judgeFailure(
  tools: TrialTools,
  facts: TestFacts,
  run: TestRun | undefined,
  findings: readonly Finding[],
): Promise<Tested> {
  const { baseline } = facts;
  const diagnosis = baseline ? await diagnose(tools, { ...facts, baseline, run }) : withoutBaseline(facts, run);
  if (!diagnosis) return { summary: summaryOf(tools, { outcome: 'passed' }), findings, skipped: [] };

  const blame = overallBlame(diagnosis);
  // A baseline has the interpreter that is in use, so none can be offered while that one is at fault.
  const isPinnable = blame === 'dependencies' && !diagnosis.pins.has(INTERPRETER);
  const described = isPinnable ? await tools.releases.describe(diagnosis.packages) : undefined;
  return {
    pinned: isUnresolved(described) ? undefined : described,
    skipped: [],
    findings: [
      ...(await Promise.all(culpritFindings(diagnosis, facts).map((item) => withNightlyNote(tools, item)))),
      ...failureFindings(diagnosis, facts),
      ...(await otherFindings(findings, diagnosis, facts)),
    ],
    summary: summaryOf(tools, {
      outcome: 'failed',
      blame,
      runsToCulprit: diagnosis.culprits.length ? diagnosis.runsToCulprit : undefined,
      ...summarizeFailures(diagnosis, facts.quoteId),
    }),
  };
}

/** Indexes of nightly builds keep only the last few. */
async function withNightlyNote({ releases }: TrialTools, item: Finding): Promise<Finding> {
  const { subject, after = '', message } = item;
  if (!isNightly(after) || !(await releases.isGone(subject, after))) return item;
  return { ...item, message: `${message} ${subject} ${after} ${NIGHTLY_IS_GONE}` };
}

function withoutBaseline(facts: TestFacts, run: TestRun | undefined): Diagnosis {
  const failures = run && !run.isHandedOver ? failuresOf(run) : [commandFailure(undefined, 0)];
  const doubt = doubtWithoutBaseline(run, failures, bisectCommand(facts, ['--since', '7d']));
  return withoutSearch(undecidedAbout(failures, doubt), facts.inspection.snapshot, run);
}

/** Where the blame lies elsewhere, the other changes must not be shown as what fails the build. */
async function otherFindings(findings: readonly Finding[], diagnosis: Diagnosis, facts: TestFacts): Promise<Finding[]> {
  const { culprits, failures, packages, closingRun, run } = diagnosis;
  const isCulprit = (item: Finding): boolean =>
    (isVerifiable(item) || item.rule === 'python-changed') && culprits.some(({ name }) => name === item.subject);
  const rest = findings.filter((item) => !isCulprit(item));
  const isSettled =
    failures.every(({ blame }) => blame !== 'undecided') && (!culprits.length || isPinTested(diagnosis));
  if (!isSettled || !rest.some(isVerifiable)) return rest;
  const whole = isUnresolved(closingRun) ? undefined : (closingRun ?? run);
  const imported = whole && importedPackages(whole, await modulesOf(facts));
  return rest.map((item) => {
    if (!isVerifiable(item)) return item;
    // A package that went back with a culprit has not been tested as it is now.
    const wasTested = isSameRelease(packages[item.subject], facts.inspection.snapshot.packages[item.subject]);
    const verified = (wasTested && culprits.length > 0 && whole?.passed) || undefined;
    return wasTested
      ? { ...asHarmless(item, facts, imported), verified }
      : { ...item, excused: facts.settings['allow-verified'] || undefined };
  });
}
