// What an `advance` report would change in the repository. The report comes from a job that ran new third-party code,
// so its claims about changes are not used: they are worked out again from the snapshots.
import { compareText, groupBy, unique } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { formatBaseline, parseBaseline } from '../baseline/baseline-format.js';
import { newProblems } from '../baseline/known-problems.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { decodeText } from '../io/decode.js';
import { type Finding, isDrift, isHeldBack, isNotable, isTestResult, isVerifiable } from '../report/finding.js';
import type { AdvanceSummary } from '../report/formats/markdown-advance.js';
import { type Report, repositoryPath, splitReport } from '../report/report.js';
import { compareSnapshots } from '../sections/drift/compare-snapshots.js';
import { HostRefusal } from './hosts/host.js';

/** One baseline, as the base commit has it and as it would be. */
export interface BaselineChange {
  /** From the root of the repository. */
  readonly path: string;
  readonly before: string | undefined;
  readonly after: string;
  readonly environment: string;
  readonly old: Snapshot | undefined;
  readonly snapshot: Snapshot;
}

const DEFAULT_PLACE = /^(?:(?!\.git(?:hub)?\/)[^/\\\p{Cc}]+\/)*\.pyguard\/[\w.+-]+\.json$/u;

/** A report can replace a baseline wherever one is, and start one only in a `.pyguard` folder. */
export async function baselineChanges(
  report: Report,
  read: (path: string) => Promise<Buffer | undefined>,
): Promise<BaselineChange[]> {
  const proposals = splitReport(report).flatMap(({ name, report: { advance, project, baseline, snapshot } }) =>
    advance && advance !== 'failed' && baseline && snapshot
      ? { path: repositoryPath(project, baseline.file), environment: name, snapshot, after: formatBaseline(snapshot) }
      : [],
  );
  const changes: BaselineChange[] = [];
  for (const [path, [proposal, ...others]] of groupBy(proposals, (item) => item.path)) {
    if (others.some(({ after }) => after !== proposal.after)) {
      throw new HostRefusal(`several reports differ on ${path}. Give each job its own \`environment\`.`);
    }
    const bytes = await read(path);
    const before = bytes && decodeText(bytes, path);
    const old = before === undefined ? undefined : tryBaseline(before);
    if (!old && (before !== undefined || !DEFAULT_PLACE.test(path))) {
      throw new HostRefusal(`a report names ${path}, which is not a baseline.`);
    }
    if (!old || formatBaseline(old) !== proposal.after) changes.push({ ...proposal, before, old });
  }
  return changes.sort((a, b) => compareText(a.path, b.path));
}

function tryBaseline(text: string): Snapshot | undefined {
  try {
    return parseBaseline(text, '');
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

export function summarize(report: Report, changes: readonly BaselineChange[]): AdvanceSummary {
  const isMatrix = (report.parts?.length ?? 0) > 1;
  const copies = changes.flatMap(({ old, snapshot, environment }) =>
    (old ? compareSnapshots(old, snapshot, { calendarVersions: [] }).findings : []).map((item) => ({
      item,
      environment,
    })),
  );
  const differences = [...groupBy(copies, ({ item }) => item.message).values()].map((group): Finding => {
    const [{ item }] = group;
    const { changelog } = report.findings.find((other) => other.subject === item.subject && other.changelog) ?? {};
    return { ...item, changelog, environments: isMatrix ? group.map(({ environment }) => environment) : undefined };
  });
  // A new patch release of Python comes with the runner, and is no decision of the reviewer's.
  const isRoutine = (item: Finding): boolean =>
    isVerifiable(item) || (item.rule === 'python-changed' && item.severity === 'minor');
  const reported = report.findings.filter((item) => isNotable(item) && !isDrift(item) && !isTestResult(item));

  return {
    toReview: unique([
      ...changes.flatMap(({ old, path }) =>
        old ? [] : `\`${path}\` is new, so there was nothing to compare it with.`,
      ),
      ...differences.filter((item) => !isRoutine(item)).map(({ message }) => message),
      ...changes.flatMap(({ old, snapshot }) =>
        newProblems(old, snapshot).map((text) => `The baseline now lists \`${text}\` as known.`),
      ),
      ...reported.map(({ message }) => message),
    ]),
    held: report.findings.filter(isHeldBack),
    moved: differences.filter(isVerifiable),
    failed: (report.parts ?? []).flatMap(({ advance, name }) => (advance === 'failed' ? name : [])),
    skipped: report.skipped,
  };
}
