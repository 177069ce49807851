// What an `advance` report would change in the repository. The report comes from a job that ran new third-party code,
// so its claims about changes are not used: they are worked out again from the snapshots and the locks.
import { groupBy, unique, uniqueBy } from '../base/collections.js';
import { describeFormatChange } from '../baseline/baseline-format.js';
import { newProblems } from '../baseline/known-problems.js';
import { versionChanges } from '../baseline/surroundings.js';
import { type Finding, isDrift, isHeldBack, isNotable, isTestResult, isVerifiable } from '../report/finding.js';
import type { AdvanceSummary, VersionStep } from '../report/formats/markdown-advance.js';
import { type NamedReport, type Report, splitReport } from '../report/report.js';
import { compareSnapshots } from '../sections/drift/compare-snapshots.js';
import type { FileChange } from './advance-branch.js';
import { type BaselineChange, proposedBaselines } from './proposed-baselines.js';
import { describeOtherLocks, type LockChange, proposedLocks } from './proposed-locks.js';
import { type BaseFiles, type WritableContext, writableFiles } from './writable-files.js';

export interface Proposal {
  readonly changes: readonly FileChange[];
  readonly summary: AdvanceSummary;
}

export interface ProposalContext extends WritableContext {
  /** The baselines of legs that no longer exist, from the root of the repository. No report can name these. */
  readonly goneBaselines?: readonly string[];
}

/** Throws a HostRefusal where the report names a file that it may not write. */
export async function proposalOf(context: ProposalContext, report: Report, base: BaseFiles): Promise<Proposal> {
  const writable = writableFiles(context, base);
  const passed = splitReport(report).filter(({ report: { advance } }) => advance && advance !== 'failed');
  const { changes: locks, untestedIn } = await proposedLocks(passed, base, writable);
  const agreeing = passed.filter(({ name }) => !untestedIn.includes(name));
  const baselines = await proposedBaselines(agreeing, base, writable);
  const gone = await Promise.all(
    (context.goneBaselines ?? []).map(async (path) => ({
      path,
      before: (await base.read(path))?.toString(),
      after: undefined,
    })),
  );
  const removed = gone.filter(({ before }) => before !== undefined);

  const differences = differencesOf(baselines, report);
  const failed = (report.parts ?? []).flatMap(({ advance, name }) => (advance === 'failed' ? name : []));
  const moved = differences.filter(isVerifiable);
  const { tested, untested } = lockSteps(locks, agreeing);
  const summary = {
    toReview: unique([
      ...locks.flatMap(({ concerns }) => concerns),
      ...(untestedIn.length ? [describeOtherLocks(untestedIn)] : []),
      ...(locks.length && failed.length
        ? ['The tests fail in some environments, which install from the same lock.']
        : []),
      ...baselineConcerns(baselines, differences),
      ...removed.map(({ path }) => `\`${path}\` is removed, since the workflow no longer runs its leg.`),
      ...report.findings.flatMap((item) =>
        isNotable(item) && !isDrift(item) && !isTestResult(item) ? item.message : [],
      ),
      ...report.skipped.flatMap((item) => (isUnvetted(item) ? item.reason : [])),
    ]),
    held: report.findings.filter(isHeldBack),
    // The legs of a matrix can reach one warning from different lines.
    deprecations: uniqueBy(
      report.findings.filter(({ rule }) => rule === 'deprecation-new'),
      ({ subject, quotes }) => `${subject} ${quotes?.[0]?.text ?? ''}`,
    ),
    moved: [
      ...moved,
      ...tested.filter((step) => !moved.some(({ subject }) => subject === step.subject)),
      ...toolSteps(baselines),
    ],
    untested,
    movesLock: locks.length > 0,
    failed,
    skipped: report.skipped.filter((item) => !isUnvetted(item) && !item.reason.startsWith('Not tested, ')),
  };
  return { changes: [...baselines, ...removed, ...locks], summary };
}

/** The index could not be asked for yanks, advisories or release dates. */
const isUnvetted = ({ section }: Report['skipped'][number]): boolean => section === 'upstream';

function differencesOf(changes: readonly BaselineChange[], report: Report): Finding[] {
  const isMatrix = (report.parts?.length ?? 0) > 1;
  const copies = changes.flatMap(({ old, snapshot, environment }) =>
    (old ? compareSnapshots(old, snapshot, { calendarVersions: [] }).findings : []).map((item) => ({
      item,
      environment,
    })),
  );
  return [...groupBy(copies, ({ item }) => item.message).values()].map((group): Finding => {
    const [{ item }] = group;
    const { changelog } = report.findings.find((other) => other.subject === item.subject && other.changelog) ?? {};
    const { summary } =
      report.findings.find((other) => other.subject === item.subject && other.upgrade && !isHeldBack(other)) ?? {};
    return {
      ...item,
      changelog,
      summary,
      environments: isMatrix ? group.map(({ environment }) => environment) : undefined,
    };
  });
}

function toolSteps(changes: readonly BaselineChange[]): VersionStep[] {
  const steps = changes.flatMap(({ old, snapshot }) =>
    Object.entries(snapshot.toolEnvironments ?? {}).flatMap(([tool, { packages, settings }]): VersionStep[] => {
      const recorded = old?.toolEnvironments?.[tool];
      const moved = versionChanges(recorded?.packages ?? {}, packages).map(({ name, ...versions }) => ({
        subject: name,
        ...versions,
        summary: name === tool ? 'A tool of the job.' : `In the environment of ${tool}.`,
      }));
      if (!old || moved.length || settings === recorded?.settings) return moved;
      const summary = "A tool of the job, recorded for the job's present configuration.";
      return [{ subject: tool, before: recorded?.packages[tool], after: packages[tool], summary }];
    }),
  );
  return uniqueBy(steps, (step) => JSON.stringify(step));
}

function baselineConcerns(changes: readonly BaselineChange[], differences: readonly Finding[]): string[] {
  // A new patch release of Python comes with the runner, and is no decision of the reviewer's.
  const isRoutine = (item: Finding): boolean =>
    isVerifiable(item) || (item.rule === 'python-changed' && item.severity === 'minor');
  return [
    ...changes.flatMap(({ old, path }) => (old ? [] : `\`${path}\` is new, so there was nothing to compare it with.`)),
    ...differences.filter((item) => !isRoutine(item)).map(({ message }) => message),
    ...changes.flatMap(({ old, snapshot }) =>
      newProblems(old, snapshot).map((text) => `The baseline now lists \`${text}\` as known.`),
    ),
    ...changes.flatMap(({ old, snapshot, path }) => describeFormatChange(`\`${path}\``, old, snapshot)),
  ];
}

/** A new version in a lock was tested if an environment that passed had it installed. */
function lockSteps(
  locks: readonly LockChange[],
  passed: readonly NamedReport[],
): { tested: VersionStep[]; untested: VersionStep[] } {
  const wasInstalled = (name: string, version: string): boolean =>
    passed.some(({ report }) => report.snapshot?.packages[name]?.version === version);
  const stepsWhere = (isTested: boolean): VersionStep[] =>
    uniqueBy(
      locks
        .flatMap(({ pins }) => pins)
        .flatMap(({ name, before, after }) => {
          const added = after.filter(
            (version) => !before.includes(version) && wasInstalled(name, version) === isTested,
          );
          const gone = before.filter((version) => !after.includes(version));
          // Where the old version stays for an older Python, the others have still moved from it.
          const from = gone.length ? gone : before;
          return added.length ? { subject: name, before: from.join(', '), after: added.join(', ') } : [];
        }),
      (step) => JSON.stringify(step),
    );
  return { tested: stepsWhere(true), untested: stepsWhere(false) };
}
