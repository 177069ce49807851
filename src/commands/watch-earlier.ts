// Where a red job has no baseline, PyGuard goes back by itself to packages with which it may have passed.
import { UserError } from '../base/errors.js';
import { type PackageSet, packageSetKey } from '../baseline/package-set.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { currentBuild } from '../ci/current-build.js';
import { programLimits } from '../config/context.js';
import { decodeText } from '../io/decode.js';
import { relativePath } from '../io/paths.js';
import { commitBefore, fileAt, findCommit } from '../project/git.js';
import { askHistory } from '../publish/history.js';
import type { DatedCommit } from '../publish/hosts/host.js';
import { isCulprit, type Skipped } from '../report/finding.js';
import { explainedChanges } from '../sections/drift/drift-section.js';
import { collapseFailedInstall } from '../sections/drift/failed-install.js';
import { type TrialTools, withTrialTools } from '../trials/trial-tools.js';
import { nearestSibling, readBaselines } from '../watch/siblings.js';
import type { WatchedJob } from '../watch/watched-job.js';
import { describeEarlierSearch } from '../wording/watch-wording.js';
import { environmentAt } from './earlier-environment.js';
import { lastGreenRun } from './look-around.js';
import { type JudgedRun, judgeRun, trialLimits } from './run-tests.js';
import { type Session, withSettings, withTimeUntil } from './session.js';
import type { TestedEnvironment } from './tested-environments.js';

/** `name` completes "the packages of …". */
interface Earlier {
  readonly name: string;
  readonly packages: (tools: TrialTools) => Promise<PackageSet>;
}

/** A younger commit is likely to be the one that has just failed. */
const LEAST_AGE_MILLISECONDS = 12 * 3_600_000;

/** `found` is the first search that names a culprit or shows a flaky test, and else the last whose packages fail too. */
export async function searchEarlier(
  tested: TestedEnvironment,
  job: WatchedJob,
  isInstall: boolean,
): Promise<{ found?: JudgedRun; skipped: Skipped[] }> {
  const tried: string[] = [];
  const obstacles: string[] = [];
  const seen = new Set<string>();
  let failsToo: JudgedRun | undefined;
  for await (const earlier of earlierStates(tested, job)) {
    if (Date.now() > job.deadline) break;
    try {
      const found = await searchFrom(earlier, tested, job, { isInstall, seen });
      if (found?.findings.some(isCulprit) || found?.test.blame === 'flaky') {
        return { found, skipped: describeEarlierSearch({ used: earlier.name, tried, obstacles }) };
      }
      if (found?.test.blame === 'code') failsToo = found;
      tried.push(earlier.name);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      obstacles.push(tested.runner.mask(error.message));
    }
  }
  return { found: failsToo, skipped: describeEarlierSearch({ tried, obstacles }) };
}

/** Undefined where an earlier search has had the same packages. */
function searchFrom(
  { name, packages: packagesOf }: Earlier,
  { session: given, runner, inspection, run }: TestedEnvironment,
  { project, deadline }: WatchedJob,
  { isInstall, seen }: { isInstall: boolean; seen: Set<string> },
): Promise<JudgedRun | undefined> {
  // The job's own install has run the build code of source distributions already.
  const session = withSettings(withTimeUntil(given, deadline), { only: [], 'build-sdists': true });
  const context = { ...session, project, inspection };
  return withTrialTools(context, runner, trialLimits(session), async (tools) => {
    tools.budget.start();
    const packages = await packagesOf(tools);
    if (seen.has(packageSetKey(packages))) return undefined;
    seen.add(packageSetKey(packages));
    session.log.note(`There is no baseline, so the search starts from the packages of ${name}.`);
    const baseline: Snapshot = { ...inspection.snapshot, packages };
    const changes = collapseFailedInstall(await explainedChanges(context, baseline), project, inspection);
    return judgeRun(
      session,
      tools,
      { project, inspection, baseline, run, since: name, hasGoneBack: true, isInstall },
      changes,
    );
  });
}

/** The nearest come first, and each is looked for only once those before it have shown nothing. */
async function* earlierStates(
  { session, inspection }: TestedEnvironment,
  { leg }: WatchedJob,
): AsyncGenerator<Earlier> {
  const sibling = nearestSibling(readBaselines(session), leg, inspection.snapshot);
  if (sibling) yield { name: `\`${sibling.name}\``, packages: () => Promise.resolve(sibling.snapshot.packages) };

  const { variables, projectFolder, now } = session;
  const { pull } = currentBuild(session);
  const green = await lastGreenRun(session);
  if (green) yield stateAt(session, green, 'the last green run');

  const git = { ...programLimits(session), cwd: projectFolder };
  const ofBase = pull?.kind === 'number' ? pull.base : undefined;
  const baseCommit =
    ofBase && ((await findCommit(ofBase, git)) ?? (await askHistory(session, ({ lastCommit }) => lastCommit(ofBase))));
  if (baseCommit) yield stateAt(session, baseCommit, "the base branch's last commit");

  const until = new Date(now.getTime() - LEAST_AGE_MILLISECONDS).toISOString();
  const inClone = await commitBefore(until, git);
  const last = inClone
    ? await findCommit(inClone, git)
    : await askHistory(session, ({ lastCommit }) => lastCommit(variables.GITHUB_SHA ?? '', { until }));
  if (last && !(baseCommit && baseCommit.commit === last.commit)) yield stateAt(session, last, 'the last commit');
}

function stateAt(session: Session, { commit, time }: DatedCommit, what: string): Earlier {
  const { projectFolder, repositoryFolder } = session;
  const git = { ...programLimits(session), cwd: projectFolder };
  const name = `${new Date(time).toISOString().slice(0, 10)}, the day of ${what}`;
  async function read(file: string): Promise<string | undefined> {
    if (await findCommit(commit, git)) return fileAt(commit, relativePath(projectFolder, file), git);
    const path = relativePath(repositoryFolder, file);
    const bytes = await askHistory(session, (history) => history.read(path, commit));
    return bytes && decodeText(bytes, path);
  }
  return { name, packages: async (tools) => (await environmentAt(tools, { name, time, read })).packages };
}
