// From the first run of the tests to the next baseline. It touches the machine only through what it is given.
import { type Refusal, refusalOf, snapshotWith } from '../advance/next-baseline.js';
import type { ReleaseVetting } from '../advance/release-vetting.js';
import { VettedInstalls } from '../advance/vetted-installs.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import type { Goal } from '../diagnosis/problem.js';
import { lockInUse } from '../project/lock-in-use.js';
import type { Project } from '../project/project.js';
import type { Outcome } from '../report/finding.js';
import type { Releases } from '../trials/releases.js';
import { isUnresolved } from '../trials/unresolved.js';
import { acceptedFindings, heldFindings, refusalFinding } from '../wording/advance-findings.js';
import type { WordingFacts } from '../wording/facts.js';
import type { Tested } from './judge-tests.js';

export interface AdvanceCase {
  readonly project: Project;
  readonly baseline: Snapshot | undefined;
  readonly snapshot: Snapshot;
  readonly vetting: Pick<ReleaseVetting, 'holdReasonsFor' | 'releaseDay' | 'skipped'>;
  readonly naming: Pick<WordingFacts, 'quoteId' | 'command'>;
  readonly judge: (goal: Goal) => Promise<Tested>;
  /** The caller refreshes the lock under the pins, and tests that. */
  readonly isRefresh?: boolean;
}

/** What `advance` has come to. Without a snapshot, nothing may be written. */
export interface AdvanceStep extends Outcome {
  readonly summary: Tested['summary'];
  readonly snapshot?: Snapshot;
}

export async function advanceStep(releases: Releases, given: AdvanceCase): Promise<AdvanceStep> {
  const { project, baseline, snapshot, vetting } = given;
  const lock = lockInUse(project, snapshot)?.file;
  const installs = new VettedInstalls(releases, vetting, baseline?.packages ?? {}, snapshot);
  const goal = {
    install: lock ? undefined : installs.install,
    pinsLostTests: true,
    makesNoClosingRun: given.isRefresh,
  };
  const tested = await given.judge(goal);
  const { verdict, noEvidence, summary, findings } = tested;
  if (!verdict) {
    return refuse(given, tested, noEvidence ? { kind: 'no-evidence', why: noEvidence } : { kind: 'failed' });
  }
  const refusal = findings.some(({ rule }) => rule === 'install-failed')
    ? failedInstall(tested)
    : refusalOf(verdict, lock);
  if (refusal) return refuse(given, tested, refusal);

  const { packages } = verdict.pinned;
  const next = await snapshotWith(releases, project, snapshot, packages);
  if (isUnresolved(next)) return refuse(given, tested, { kind: 'not-installed', pins: [], obstacle: next });
  const { applied, unavoidable } = installs.resultFor(packages) ?? {
    applied: [],
    unavoidable: await vetting.holdReasonsFor(packages),
  };
  const held = await heldFindings(vetting, { culprits: tested.pinned, applied }, (name) => packages[name]?.version);
  const hasFailed = summary.outcome === 'failed';
  return {
    snapshot: next,
    findings: [...held, ...unavoidable.map((item) => item.finding), ...acceptedFindings(findings, baseline, next)],
    skipped: vetting.skipped,
    summary: { ...summary, outcome: 'passed', blame: undefined, counts: hasFailed ? undefined : summary.counts },
  };
}

function failedInstall({ summary }: Tested): Refusal {
  return { kind: summary.outcome === 'failed' ? 'failed' : 'failed-install' };
}

function refuse(
  { vetting, naming }: AdvanceCase,
  { summary, findings, pinned }: Tested,
  refusal: Refusal,
): AdvanceStep {
  const reason = refusalFinding(refusal, naming);
  const others = findings.filter(({ rule }) => rule !== 'culprit' && (!reason || rule !== 'test-failed'));
  return {
    findings: [...pinned, ...others, ...(reason ? [reason] : [])],
    skipped: vetting.skipped,
    summary: { ...summary, outcome: 'failed', blame: summary.blame ?? 'undecided' },
  };
}
