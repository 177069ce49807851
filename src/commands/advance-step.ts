// From the first run of the tests to the next baseline. It touches the machine only through what it is given.
import type { Installs } from '../advance/installs.js';
import { pinsOf, type Refusal, refusalOf } from '../advance/next-baseline.js';
import type { ReleaseVetting } from '../advance/release-vetting.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import type { Goal } from '../diagnosis/problem.js';
import type { Verdict } from '../diagnosis/verdict.js';
import { constraintsOf } from '../repair/way-forward.js';
import { isVerifiable, type Outcome } from '../report/finding.js';
import { isUnresolved } from '../trials/unresolved.js';
import { acceptedFindings, heldFindings, refusalFinding, withUpgradeReasons } from '../wording/advance-findings.js';
import type { WordingFacts } from '../wording/facts.js';
import type { Tested } from './judge-tests.js';

export interface AdvanceCase {
  readonly baseline: Snapshot | undefined;
  readonly installs: Installs;
  readonly vetting: Pick<ReleaseVetting, 'releaseDay' | 'skipped'>;
  readonly naming: Pick<WordingFacts, 'quoteId' | 'command'>;
  readonly judge: (goal: Goal) => Promise<Tested>;
  /** Takes the step from an environment that was installed under a pin, in place of the job's failed install. */
  readonly stepFrom?: (installed: NonNullable<Verdict['installedUnderPin']>) => Promise<AdvanceStep>;
}

/** What `advance` has come to. Without a snapshot, nothing may be written. */
export interface AdvanceStep extends Outcome {
  readonly summary: Tested['summary'];
  readonly snapshot?: Snapshot;
}

export async function advanceStep(given: AdvanceCase): Promise<AdvanceStep> {
  const { baseline, installs, vetting } = given;
  const tested = await given.judge(goalFor(installs));
  const { verdict, noEvidence, summary, findings } = tested;
  if (!verdict) {
    return refuse(given, tested, noEvidence ? { kind: 'no-evidence', why: noEvidence } : { kind: 'failed' });
  }
  const underPin = await stepUnderPin(given, tested, verdict);
  if (underPin) return underPin;
  const refusal = findings.some(({ rule }) => rule === 'install-failed')
    ? failedInstall(tested)
    : refusalOf(verdict, installs.fixedLock);
  if (refusal) return refuse(given, tested, refusal);

  // A newer caller that works with a culprit is taken in place of its pin.
  const forward = tested.wayForward?.isAllowed && tested.wayForward.trial.run.passed ? tested.wayForward : undefined;
  const { packages } = forward?.trial.setup ?? verdict.pinned;
  const chosen = await installs.choose(packages, forward ? constraintsOf(forward) : pinsOf(verdict));
  if (isUnresolved(chosen)) return refuse(given, tested, { kind: 'not-installed', pins: [], obstacle: chosen });
  const { resolution: next, applied, unavoidable } = chosen;
  const culprits = tested.pinned.filter(({ upgrade }) => !forward || !upgrade);
  const held = await heldFindings(vetting, { culprits, applied }, (name) => packages[name]?.version);
  const accepted = withUpgradeReasons(acceptedFindings(findings, baseline, next), forward?.upgrades ?? []);
  const passed = forward?.trial ?? verdict.closing;
  const deprecations = (passed && (await tested.deprecationsIn?.(passed))) ?? [];
  const hasFailed = summary.outcome === 'failed';
  return {
    snapshot: next,
    findings: [...held, ...unavoidable.map((item) => item.finding), ...accepted, ...deprecations],
    skipped: vetting.skipped,
    summary: { ...summary, outcome: 'passed', blame: undefined, counts: hasFailed ? undefined : summary.counts },
  };
}

/** A baseline can hold a release back, but neither what a build needs nor what the project itself demands. */
async function stepUnderPin(
  { stepFrom, vetting, installs }: AdvanceCase,
  { pinned }: Tested,
  verdict: Verdict,
): Promise<AdvanceStep | undefined> {
  const { installedUnderPin, culprits, fix } = verdict;
  const isHoldable = culprits.every(({ build }) => build?.role !== 'build-dependency' && build?.role !== 'requirement');
  if (!installedUnderPin || fix.state !== 'tested' || !isHoldable || installs.fixedLock) return undefined;
  const step = await stepFrom?.(installedUnderPin);
  const packages = step?.snapshot?.packages;
  if (!packages) return undefined;
  const held = await heldFindings(vetting, { culprits: pinned, applied: [] }, (name) => packages[name]?.version);
  return { ...step, findings: [...held, ...step.findings] };
}

function goalFor({ installUnder, isLocked }: Installs): Goal {
  return {
    installUnder,
    isLocked,
    install: installUnder && ((pins) => installUnder(pins.flatMap(({ requirement }) => requirement ?? []))),
    pinsLostTests: true,
  };
}

function failedInstall({ summary }: Tested): Refusal {
  return { kind: summary.outcome === 'failed' ? 'failed' : 'failed-install' };
}

function refuse(
  { vetting, naming, installs }: AdvanceCase,
  { summary, findings, pinned }: Tested,
  refusal: Refusal,
): AdvanceStep {
  const reason = refusalFinding(refusal, naming);
  // A refreshed lock is not written then, so its changes are none of the project's.
  const others = findings
    .filter(({ rule }) => rule !== 'culprit' && (!reason || rule !== 'test-failed'))
    .filter((item) => !installs.isLocked || !isVerifiable(item));
  const counts = summary.counts ?? (refusal.kind === 'no-evidence' ? { passed: 0, failed: 0, skipped: 0 } : undefined);
  return {
    findings: [...pinned, ...others, ...(reason ? [reason] : [])],
    skipped: vetting.skipped,
    summary: { ...summary, counts, outcome: 'failed', blame: summary.blame ?? 'undecided' },
  };
}
