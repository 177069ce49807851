import { withoutFullStop } from '../base/text.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import type { PackageSet } from '../baseline/package-set.js';
import type { Tested } from '../diagnosis/test-verdict.js';
import type { TrialTools } from '../trials/trial-tools.js';
import { isUnresolved, type Unresolved } from '../trials/unresolved.js';
import { lockInUse } from '../project/lock-in-use.js';
import {
  finding,
  type Finding,
  isCulprit,
  isPackageChange,
  isTestResult,
  isVerifiable,
  type Outcome,
} from '../report/finding.js';
import type { TestSummary } from '../report/report.js';
import { withCauses } from '../sections/drift/causes.js';
import { compareSnapshots } from '../sections/drift/compare-snapshots.js';
import { dependencyConflicts } from '../sections/health/conflicts.js';
import { recordProblems } from '../sections/problem.js';
import { heldFindings } from './held-findings.js';
import { newestPassing, type NewestPassing } from './newest-passing.js';
import type { ReleaseVetting } from './release-vetting.js';

/** The result of the test command on the newest packages, and the two snapshots. */
export interface Attempt extends Tested {
  readonly baseline: Snapshot | undefined;
  readonly snapshot: Snapshot;
}

/** What `advance` has come to. Without a snapshot, nothing may be written. */
export interface NextBaseline extends Outcome {
  readonly test: TestSummary;
  readonly snapshot?: Snapshot;
}

export async function nextBaseline(
  tools: TrialTools,
  vetting: ReleaseVetting,
  attempt: Attempt,
): Promise<NextBaseline> {
  const { summary, findings, noEvidence, untestable = [], baseline, snapshot } = attempt;
  const { runner, context } = tools;
  const runs = (): Pick<TestSummary, 'runs' | 'wholeRuns'> => ({ runs: runner.runs, wholeRuns: runner.wholeRuns });
  const stop = (reason?: string, fix?: string): NextBaseline => {
    const failure = reason
      ? [finding('test-failed', 'test', `The baseline stays as it is, since ${reason}.`, { fix })]
      : [];
    return {
      findings: [...findings.filter(({ rule }) => !reason || rule !== 'test-failed'), ...untestable, ...failure],
      skipped: vetting.skipped,
      test: { ...summary, outcome: 'failed', blame: summary.blame ?? 'undecided', ...runs() },
    };
  };
  const hasFailed = summary.outcome === 'failed';
  if (findings.some(({ rule }) => rule === 'install-failed')) return stop(hasFailed ? undefined : 'the install failed');
  if (hasFailed && summary.blame !== 'dependencies') return stop();
  if (noEvidence) {
    return stop(`the tests say nothing about it. ${withoutFullStop(noEvidence.reason)}`, noEvidence.advice);
  }
  if (attempt.skipped.length > untestable.length) {
    return stop('tests were skipped over a failed import, and its cause is not known');
  }
  const culprits = [...findings.filter(isCulprit), ...untestable];
  const pins = culprits.flatMap(({ pin }) => pin ?? []);
  if (culprits.length && !pins.length) return stop('no pin keeps the culprit out');

  // What a lock installs is decided by that lock, and a baseline that differed from it would only raise alarms.
  const lock = lockInUse(context.project, snapshot);
  if (lock && culprits.length) {
    return stop(`the culprit has to be held back in \`${lock.file}\``, 'With `update-lock`, advance does that itself.');
  }
  const present = context.inspection.snapshot.packages;
  const newest: NewestPassing = lock
    ? { kind: 'found', resolution: present, applied: [], unavoidable: await vetting.holdReasonsFor(present) }
    : await newestPassing(tools, vetting, baseline?.packages ?? {}, pins);
  if (newest.kind === 'none') return stop(newest.reason);

  const next = newest.resolution === present ? snapshot : await snapshotWith(tools, snapshot, newest.resolution);
  if (isUnresolved(next)) return stop(`no set of packages could be tested. ${withoutFullStop(next.reason)}`);
  const held = await heldFindings(
    vetting,
    { culprits, applied: newest.applied },
    (name) => next.packages[name]?.version,
  );
  return {
    snapshot: next,
    findings: [...held, ...newest.unavoidable.map((item) => item.finding), ...acceptedFindings(attempt, next)],
    skipped: vetting.skipped,
    test: { ...summary, outcome: 'passed', blame: undefined, ...(hasFailed && { counts: undefined }), ...runs() },
  };
}

async function snapshotWith(
  { releases, context }: TrialTools,
  live: Snapshot,
  chosen: PackageSet,
): Promise<Snapshot | Unresolved> {
  const described = await releases.describe(chosen);
  if (isUnresolved(described)) return described;
  const { packages, startupHooks } = described;
  // The conflicts of the live environment need not be those of this set.
  const conflicts = dependencyConflicts({ ...live, packages }, context.project);
  const others = live.problems.filter(({ rule }) => rule !== 'dependency-conflict');
  return { ...live, packages, startupHooks, problems: recordProblems(conflicts, others) };
}

/** The check's findings describe the live environment. Where the new baseline has other releases, it is described itself. */
function acceptedFindings({ findings, baseline }: Attempt, next: Snapshot): Finding[] {
  const isAboutPackages = (item: Finding): boolean => isPackageChange(item) || item.rule === 'startup-hook-added';
  const others = findings.filter(
    (item) => !isAboutPackages(item) && !isTestResult(item) && item.rule !== 'baseline-missing',
  );
  if (!baseline) return others;
  const changes = withCauses(
    compareSnapshots(baseline, next, { calendarVersions: [] }).findings.filter(isAboutPackages),
    baseline,
    next,
  ).map((change) => {
    const live = findings.find(({ subject, changelog }) => subject === change.subject && changelog);
    const same = findings.find(
      ({ rule, subject, after }) => rule === change.rule && subject === change.subject && after === change.after,
    );
    return { ...(same ?? change), changelog: live?.changelog, verified: isVerifiable(change) || undefined };
  });
  return [...others, ...changes];
}
