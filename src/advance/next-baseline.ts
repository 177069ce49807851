import { uniqueBy } from '../base/collections.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { lockInUse } from '../project/lock-in-use.js';
import { finding, type Finding, isPackageChange, isTestResult, isVerifiable, type Outcome } from '../report/finding.js';
import type { TestSummary } from '../report/report.js';
import { withCauses } from '../sections/drift/causes.js';
import { compareSnapshots } from '../sections/drift/compare-snapshots.js';
import { dependencyConflicts } from '../sections/health/conflicts.js';
import { recordProblems } from '../sections/problem.js';
import type { Diagnosis } from '../diagnosis/diagnose.js';
import { newestPassing, type NewestPassing } from './newest-passing.js';
import { Unavailable } from '../diagnosis/trials/release-store.js';
import type { Objection, ReleaseVetting } from './release-vetting.js';
import { Undecided } from '../diagnosis/runs/test-runner.js';
import type { Packages, Workbench } from '../diagnosis/trials/workbench.js';

/** The result of the test command on the newest packages, and the two snapshots. */
export interface Attempt {
  readonly summary: TestSummary;
  readonly findings: readonly Finding[];
  readonly diagnosis?: Diagnosis;
  readonly baseline: Snapshot | undefined;
  readonly snapshot: Snapshot;
}

/** What `advance` has come to. Without a snapshot, nothing may be written. */
export interface NextBaseline extends Outcome {
  readonly test: TestSummary;
  readonly snapshot?: Snapshot;
}

export async function nextBaseline(bench: Workbench, vetting: ReleaseVetting, attempt: Attempt): Promise<NextBaseline> {
  const { summary, findings, diagnosis, baseline, snapshot } = attempt;
  const { runner, context } = bench;
  const stop = (reason?: string): NextBaseline => {
    const failure = reason ? [finding('test-failed', 'test', `The baseline stays as it is, since ${reason}.`)] : [];
    return {
      findings: [...findings.filter(({ rule }) => !reason || rule !== 'test-failed'), ...failure],
      skipped: vetting.skipped,
      test: { ...summary, outcome: 'failed', blame: summary.blame ?? 'undecided', runs: runner.runs },
    };
  };
  if (findings.some(({ rule }) => rule === 'install-failed')) return stop(diagnosis ? undefined : 'the install failed');
  if (diagnosis && diagnosis.blame !== 'dependencies') return stop();
  const culprits = findings.filter(({ rule }) => rule === 'culprit');
  const pins = culprits.flatMap(({ pin }) => pin ?? []);
  if (culprits.length && !pins.length) return stop('no pin keeps the culprit out');

  try {
    // What a lock installs is decided by that lock, and a baseline that differed from it would only raise alarms.
    const lock = lockInUse(context.project, snapshot);
    if (lock && culprits.length) return stop(`the culprit has to be held back in \`${lock.file}\``);
    const newest: NewestPassing = lock
      ? { kind: 'found', packages: bench.present, obeyed: [], unavoidable: await vetting.objectionsTo(bench.present) }
      : await newestPassing(bench, vetting, baseline?.packages ?? {}, pins);
    if (newest.kind === 'none') return stop(newest.reason);

    const next = await snapshotWith(bench, snapshot, newest.packages);
    const held = [
      ...(await Promise.all(
        culprits.map(async (item) =>
          heldAt(item, next, await vetting.releaseDay(item.subject, item.firstBad ?? item.after ?? '')),
        ),
      )),
      ...uniqueBy(newest.obeyed, (item) => item.finding.subject).map((item) =>
        heldAt(asHeldBack(item, baseline), next, item.since),
      ),
    ];
    return {
      snapshot: next,
      findings: [...held, ...newest.unavoidable.map((item) => item.finding), ...acceptedFindings(attempt, next)],
      skipped: vetting.skipped,
      test: { ...summary, outcome: 'passed', blame: undefined, runs: runner.runs },
    };
  } catch (error) {
    if (error instanceof Undecided || error instanceof Unavailable) {
      return stop(`no set of packages could be tested. ${error.message.replace(/\.$/, '')}`);
    }
    throw error;
  }
}

async function snapshotWith(bench: Workbench, live: Snapshot, chosen: Packages): Promise<Snapshot> {
  if (chosen === bench.present) return live;
  const { packages, startupHooks } = await bench.snapshotOf(chosen);
  // The conflicts of the live environment need not be those of this set.
  const conflicts = dependencyConflicts({ ...live, packages }, bench.context.project);
  const others = live.problems.filter(({ rule }) => rule !== 'dependency-conflict');
  return { ...live, packages, startupHooks, problems: recordProblems(conflicts, others) };
}

function asHeldBack(
  { finding: { subject, message, after }, constraint }: Objection,
  baseline: Snapshot | undefined,
): Finding {
  return finding('held-back', subject, message, {
    before: baseline?.packages[subject]?.version,
    after,
    pin: constraint,
  });
}

function heldAt(item: Finding, { packages }: Snapshot, heldSince: string | undefined): Finding {
  const version = packages[item.subject]?.version;
  const since = heldSince ? ` since ${heldSince}` : '';
  return {
    ...item,
    heldSince,
    message: `${item.subject} is held back${version ? ` at ${version}` : ''}${since}. ${item.message}`,
  };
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
