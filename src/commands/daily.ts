// The daily run: starts the project's own CI on a branch, holds the culprits in further rounds, and proposes what passed.
// It runs none of the project's code, so it may have a token that can write.
import { basename } from 'node:path';
import { unique } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { safeJson } from '../base/text.js';
import type { BaseCommit } from '../ci/build.js';
import { currentBuild } from '../ci/current-build.js';
import { findWatchedJob, readWorkflowTexts } from '../ci/github-workflows.js';
import { withRetries } from '../io/http.js';
import { openHost } from '../publish/hosts/host-table.js';
import { type Branch, explainHostError, type FileToCommit, HostRefusal } from '../publish/hosts/host.js';
import type { FinishedRun, Pipelines, RunKind } from '../publish/pipelines.js';
import { proposedLocks } from '../publish/proposed-locks.js';
import { writableFiles } from '../publish/writable-files.js';
import { finding, isHeldBack } from '../report/finding.js';
import { type Report, splitReport } from '../report/report.js';
import { createReport } from '../report/verdict.js';
import { EMPTY_PLAN, newestBranchFor, type NewestPlan, parsePlan, PLAN_FILE } from '../watch/newest-plan.js';
import { goneBaselines, nextPlan, withEarlierFindings } from '../watch/rounds.js';
import { readBaselines } from '../watch/siblings.js';
import { mergedName, mergeRun } from './merge.js';
import { type PluginResult, publishReport } from './plugin.js';
import { ReleaseNews } from './release-news.js';
import type { Session } from './session.js';

/** Each further round is for a culprit that an earlier one has hidden. */
const MOST_ROUNDS = 4;

interface NewestBranch {
  readonly name: string;
  readonly api: Branch;
  readonly base: BaseCommit;
  readonly pipelines: Pipelines;
}

interface Round {
  readonly plan: NewestPlan;
  readonly runs: readonly FinishedRun[];
  /** The report of the job that has refreshed the lock. */
  readonly lock?: Report;
}

/** Undefined where nothing is new, and so nothing was started. With `isAskedFor`, a person or a push wants the run anyway. */
export async function runDaily(
  session: Session,
  pipelines: Pipelines,
  { isAskedFor }: { isAskedFor: boolean },
): Promise<PluginResult | undefined> {
  const { base } = currentBuild(session);
  if (!base) throw new UserError('The daily run must be started on a branch. Run it on a schedule, or by hand.');
  try {
    const name = newestBranchFor(base.branch);
    const branch = { name, base, pipelines, api: (await openHost(session, currentBuild(session))).branch(name, base) };
    const news = new ReleaseNews(session);
    const { seen } = await readPlan(branch);
    const digest = seen && (await news.digest(seen.packages));
    if (!isAskedFor && digest && digest === seen.digest) {
      session.log.note('No dependency has a new release since the last run, so nothing is started.');
      return undefined;
    }
    const rounds = await runRounds(session, branch);
    const result = await publish(session, rounds);
    await remember(branch, news, result.report);
    return result;
  } catch (error) {
    if (!(error instanceof HostRefusal || error instanceof UserError)) throw error;
    return publishReport(session, failedRun(session, `The daily run has stopped: ${explainHostError(error)}`));
  }
}

async function readPlan({ api }: NewestBranch): Promise<NewestPlan> {
  const head = await withRetries(api.head);
  return parsePlan(head && (await withRetries(() => api.read(PLAN_FILE, head)))?.toString());
}

async function runRounds(session: Session, branch: NewestBranch): Promise<Round[]> {
  const rounds: Round[] = [];
  for (let plan: NewestPlan | undefined = EMPTY_PLAN; plan && rounds.length < MOST_ROUNDS;) {
    if (rounds.length) session.log.note('The run has found something to hold back, so it is started again with that.');
    const [lock] = session.settings['update-lock'] ? reportsOf(await runOn(branch, 'lock', plan, [])) : [];
    if (session.settings['update-lock'] && !lock?.locks) {
      throw new UserError(
        lock?.findings[0]?.message ?? 'the job that refreshes the lock has left no report. Read its log.',
      );
    }
    const runs = await runOn(branch, 'tests', plan, lock ? await lockFiles(session, branch, lock) : []);
    rounds.push({ plan, runs, lock });
    plan = nextPlan(plan, reportsOf(runs));
  }
  return rounds;
}

const reportsOf = (runs: readonly FinishedRun[]): Report[] => runs.flatMap(({ reports }) => reports);

async function runOn(
  branch: NewestBranch,
  kind: RunKind,
  plan: NewestPlan,
  files: readonly FileToCommit[],
): Promise<FinishedRun[]> {
  const { pipelines, name } = branch;
  const all = [...files, ...(pipelines.filesFor?.(kind) ?? [])];
  return pipelines.run(kind, name, await commit(branch, plan, all, pipelines.isStartedByPush));
}

/** On the base's own commit, the run could cancel that branch's, or upload coverage for it. */
function commit(
  { api }: NewestBranch,
  plan: NewestPlan,
  files: readonly FileToCommit[],
  startsCi = false,
): Promise<string> {
  const message = `Try the newest releases${startsCi ? '' : ' [skip ci]'}\n`;
  const planFile = { path: PLAN_FILE, text: `${safeJson(plan, 2)}\n`, isNew: true };
  return withRetries(async () => {
    await api.replace({ message, files: [planFile, ...files], signsOff: false }, (await api.head()) !== undefined);
    return (await api.head()) ?? '';
  });
}

/** The job that wrote them may have run a build's code, so they are checked as those of a pull request are. */
async function lockFiles(session: Session, { api, base }: NewestBranch, lock: Report): Promise<FileToCommit[]> {
  const files = { ...api, read: (path: string) => api.read(path, base.commit) };
  const { changes } = await proposedLocks(splitReport(lock), files, writableFiles(session, files));
  return changes.map(({ path, after }) => ({ path, text: after, isNew: false }));
}

function publish(session: Session, rounds: readonly Round[]): Promise<PluginResult> {
  const { plan = EMPTY_PLAN, runs = [], lock } = rounds.at(-1) ?? {};
  const reports = reportsOf(runs);
  const earlier = rounds.slice(0, -1).flatMap((round) => reportsOf(round.runs));
  const legs = reports
    .filter(({ advance }) => advance)
    .map((report) => withLock(withEarlierFindings(report, earlier, plan), lock));
  if (!legs.length) {
    const why = reports.length
      ? 'no watched job has run tests that PyGuard could see'
      : 'no watched job has left a report. Check that those jobs run on this event and branch';
    return publishReport(
      session,
      failedRun(session, `Nothing can move, since in ${runs.map(({ url }) => url).join(' and ')} ${why}.`),
    );
  }
  const texts = readWorkflowTexts(session.repositoryFolder);
  const gone = goneBaselines(readBaselines(session), {
    reports,
    workflows: session.settings.workflow.map((file) => basename(file)),
    hasPassed: runs.every(({ passed }) => passed),
    isWatched: (job) => findWatchedJob(texts, job, undefined) !== undefined,
  });
  return publishReport({ ...session, goneBaselines: gone }, mergeRun(session, legs));
}

function withLock(report: Report, lock: Report | undefined): Report {
  if (!lock) return report;
  const { locks, findings, skipped } = lock;
  const advanceOf = ({ advance }: Pick<Report, 'advance'>): Report['advance'] =>
    advance === 'unchanged' ? lock.advance : advance;
  return {
    ...report,
    locks,
    advance: advanceOf(report),
    parts: report.parts?.map((part) => ({ ...part, locks, advance: advanceOf(part) })),
    findings: [...report.findings, ...findings],
    skipped: [...report.skipped, ...skipped],
  };
}

function failedRun(session: Session, message: string): Report {
  const report = createReport(session, { findings: [finding('publish-failed', 'daily run', message)], skipped: [] });
  return { ...report, environment: mergedName(session), advance: 'failed' };
}

/** After a failure, or while a release waits to be old enough, the next run has work without any news. */
async function remember(branch: NewestBranch, news: ReleaseNews, report: Report): Promise<void> {
  const isWaiting = report.findings.some((item) => isHeldBack(item) && item.rule !== 'culprit');
  if (report.advance === 'failed' || !report.passed || isWaiting) return;
  const packages = unique(splitReport(report).flatMap((part) => news.namesIn(part.report))).sort();
  const digest = await news.digest(packages);
  if (digest) await commit(branch, { ...EMPTY_PLAN, seen: { packages, digest } }, []);
}
