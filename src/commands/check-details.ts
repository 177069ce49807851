import type { Baseline } from '../baseline/baseline-file.js';
import { formatBaseline } from '../baseline/baseline-format.js';
import { newProblems } from '../baseline/known-problems.js';
import { unrequestedPreReleases } from '../baseline/pre-releases.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import type { Uses } from '../config/context.js';
import type { Inspection } from '../environment/inspection.js';
import type { BaseInterpreterGone } from '../environment/interpreter.js';
import { holdWarnings } from '../hold/hold-effect.js';
import { unifiedPatch } from '../io/patch.js';
import { displayPath, isInside, relativePath } from '../io/paths.js';
import { combineOutcomes, isDrift, isRecordable, type Outcome } from '../report/finding.js';
import type { Report, TestSummary } from '../report/report.js';
import { createReport } from '../report/verdict.js';
import { baseGone } from '../sections/health/installation.js';
import type { SectionsOutcome } from '../sections/run-sections.js';
import type { Session } from './session.js';

interface Details extends SectionsOutcome {
  readonly baseline: Baseline;
  readonly inspection: Inspection;
  /** `underPins` is the environment as the tested pins would make it. */
  readonly tested?: { readonly test: TestSummary; readonly underPins?: Snapshot };
}

/** Adds to a verdict what it was reached on: the interpreter, the snapshot, and the patch that accepts the snapshot. */
export function withEnvironmentDetails(
  context: Uses<'projectFolder' | 'repositoryFolder' | 'variables'>,
  report: Report,
  details: Details,
): Report {
  const { baseline, inspection, snapshot, upstream, tested } = details;
  const accepted = acceptableSnapshot(report, details);
  const offersPatch =
    accepted && isInside(context.repositoryFolder, baseline.file) && wouldAcceptingHelp(report, details);
  const pathInRepository = relativePath(context.repositoryFolder, baseline.file);
  return {
    ...report,
    test: tested?.test,
    warnings: [...inspection.environment.warnings, ...holdWarnings(context, report.environment, snapshot)],
    interpreter: { path: inspection.target.name, reason: inspection.target.reason },
    baseline: {
      file: relativePath(context.projectFolder, baseline.file),
      patch: offersPatch ? unifiedPatch(pathInRepository, baseline.text, formatBaseline(accepted)) : undefined,
    },
    upstream,
    snapshot,
  };
}

/** What is known to be broken, or was installed only to see what is coming, is never offered as a baseline. */
function acceptableSnapshot({ findings }: Report, { snapshot, tested, baseline }: Details): Snapshot | undefined {
  if (tested && unrequestedPreReleases(baseline.snapshot, snapshot).length) return undefined;
  if (tested?.test.outcome !== 'failed') {
    return findings.some(({ rule }) => rule === 'install-failed') ? undefined : snapshot;
  }
  if (!tested.underPins || !findings.some(({ verified }) => verified)) return undefined;
  const { packages, condaPackages, python, startupHooks } = tested.underPins;
  return { ...snapshot, packages, condaPackages, python, startupHooks, problems: baseline.snapshot?.problems ?? [] };
}

function wouldAcceptingHelp({ findings }: Report, { baseline, snapshot }: Details): boolean {
  const hasNewProblems = newProblems(baseline.snapshot, snapshot).length > 0;
  return findings.some(
    (item) => isDrift(item) || item.rule === 'baseline-missing' || (hasNewProblems && isRecordable(item)),
  );
}

/** Nothing in an environment can be checked without its base Python. So if the settings drop that finding, it is an error. */
export function reportMissingBase(session: Session, outcome: Outcome, error: BaseInterpreterGone): Report {
  const skipped = (['packages', 'requirements', 'health'] as const).map((section) => ({
    section,
    reason: "The environment's interpreter does not start.",
  }));
  const report = createReport(session, combineOutcomes([outcome, { findings: [baseGone().finding], skipped }]));
  if (!report.findings.some(({ rule }) => rule === 'environment-broken')) throw error;
  return { ...report, interpreter: { ...error.interpreter, path: displayPath(error.interpreter.path) } };
}
