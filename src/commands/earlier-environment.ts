import { resolve } from 'node:path';
import { type Dictionary, dictionary, unique } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { takeMost } from '../base/halving.js';
import { formatList } from '../base/text.js';
import { parseBaseline } from '../baseline/baseline-format.js';
import { Dependencies } from '../baseline/dependency-graph.js';
import { holdableVersions } from '../baseline/held-versions.js';
import type { PackageSet } from '../baseline/package-set.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { programLimits } from '../config/context.js';
import { isDuration, secondsOf } from '../config/values.js';
import { readText } from '../io/files.js';
import { displayPath, relativePath } from '../io/paths.js';
import { splitRequirement } from '../packaging/requirement.js';
import { publicVersion } from '../packaging/version.js';
import { fileAt, findCommit, gitRefusal } from '../project/git.js';
import { projectFiles } from '../project/project-files.js';
import { MAIN_GROUP, type PinGroup, type Project } from '../project/project.js';
import { readProject } from '../project/read-project.js';
import type { ReleaseFiles } from '../trials/releases.js';
import { projectRequest, resolvePackages, withResolution } from '../trials/resolved-packages.js';
import type { TrialContext } from '../trials/trial-context.js';
import type { TrialTools } from '../trials/trial-tools.js';
import { isUnresolved } from '../trials/unresolved.js';
import { sentences } from '../wording/facts.js';
import { explainObstacle } from '../wording/obstacles.js';

// What `bisect --since` and a watched job put in the place of a baseline.

const DATE = /^\d{4}-\d\d-\d\d(?<time>[T ]\d\d:\d\d(?::\d\d)?(?<zone>Z|[+-]\d\d:\d\d)?)?$/;

/** The environment as it was at a date, a while ago, or at a git revision. `baselineFile` is where a baseline would be. */
export async function earlierEnvironment(
  { context, releases }: TrialTools,
  since: string,
  baselineFile: string,
): Promise<Snapshot> {
  const git = { ...programLimits(context), cwd: context.projectFolder };
  const revision = DATE.test(since) ? undefined : await findCommit(since, git);
  const time = revision ? undefined : timeNamed(since, context.now);
  if (time) return asOf(releases, context, time);
  if (!revision) {
    const refusal = await gitRefusal(git);
    if (refusal) throw new UserError(`${refusal}.`);
    throw new UserError(
      `--since takes a date such as 2025-04-29, a duration such as 3d, or a git revision, and "${since}" is none of them. A shallow clone may lack the revision.`,
    );
  }

  const read = (file: string): Promise<string | undefined> =>
    fileAt(revision.commit, relativePath(context.projectFolder, file), git);
  const baseline = await read(baselineFile);
  if (baseline === undefined) return environmentAt({ context, releases }, { name: since, time: revision.time, read });
  context.log.note(`Comparing with the baseline of ${since}.`);
  return parseBaseline(baseline, `${displayPath(baselineFile)} at ${since}`);
}

/** The time that a date or a duration stands for. As with uv's --exclude-newer, a day counts to its end. */
export function timeNamed(since: string, now: Date): Date | undefined {
  const date = DATE.exec(since);
  if (!date) return isDuration(since) ? new Date(now.getTime() - secondsOf(since) * 1000) : undefined;
  const { time, zone } = date.groups ?? {};
  return new Date(`${since.replace(' ', 'T')}${time ? '' : 'T23:59:59'}${zone ? '' : 'Z'}`);
}

/** A commit, or a run of one. `read` gives a file as it was then, by its absolute path. */
export interface EarlierState {
  readonly name: string;
  readonly time: string;
  readonly read: (file: string) => Promise<string | undefined>;
}

/** What the lock of that time gives, or without one what an install would have given. */
export async function environmentAt(
  { context, releases }: Pick<TrialTools, 'context' | 'releases'>,
  { name, time, read }: EarlierState,
): Promise<Snapshot> {
  const earlier = await withFilesFrom(context, read);
  const locked = lockedVersions(earlier);
  if (!locked) return asOf(releases, earlier, new Date(time));
  context.log.note(`Comparing with the lock of ${name}.`);
  return describe(
    releases,
    withResolution(context.inspection.snapshot, projectRequest(context), locked),
    earlier.project,
  );
}

async function asOf(releases: ReleaseFiles, context: TrialContext, time: Date): Promise<Snapshot> {
  if (Number.isNaN(time.getTime())) throw new UserError('--since names a date that does not exist.');
  const text = time.toISOString().replace(/\.\d+/, '');
  context.log.note(`Resolving the requirements as of ${text}.`);
  const { snapshot } = context.inspection;
  const versions = holdableVersions(snapshot);
  const resolveWith = (undeclared: readonly string[]): ReturnType<typeof resolvePackages> => {
    // The install line may have asked for an older series, so none of these goes beyond its present version.
    const constraints = undeclared.map((name) => `${name}<=${publicVersion(versions[name] ?? '')}`);
    return resolvePackages(context, { asOf: text, undeclared, constraints });
  };

  const roots = undeclaredRoots(context).filter((name) => name in versions);
  let resolved = await resolveWith(roots);
  if (isUnresolved(resolved) && roots.length) {
    const taken = await takeMost(roots, async (some, more) => !isUnresolved(await resolveWith([...some, ...more])));
    resolved = await resolveWith(taken);
    const left = roots.filter((name) => !taken.includes(name));
    if (left.length && !isUnresolved(resolved)) {
      context.log.warn(
        `${formatList(left, 20)} ${left.length > 1 ? 'stay as they are' : 'stays as it is'}, since no release of that time fits.`,
      );
    }
  }
  if (!isUnresolved(resolved)) return describe(releases, resolved, context.project);
  throw new UserError(
    `Could not resolve the project as of ${text}. ${explainObstacle(resolved).reason} That takes uv or pip 26, an index that gives upload times, and --build-sdists where a requirement has no wheel.`,
  );
}

/** What the job has installed by other means than the manifests: on the install line, or through tox.ini or setup.py. */
function undeclaredRoots(context: TrialContext): string[] {
  const { packages } = context.inspection.snapshot;
  const dependencies = new Dependencies(packages);
  const declared = projectRequest(context).requirements.map((line) => splitRequirement(line)?.name);
  const isRoot = (name: string): boolean => dependencies.dependents(name).every((other) => packages[other]?.own);
  return Object.keys(packages).filter((name) => !declared.includes(name) && isRoot(name));
}

/** The project with its manifests and locks as `read` gives them. */
async function withFilesFrom(
  context: TrialContext,
  read: (file: string) => Promise<string | undefined>,
): Promise<TrialContext> {
  const { project, projectFolder, repositoryFolder } = context;
  const included = project.manifests.flatMap(({ declarations, constraints = [] }) => [...declarations, ...constraints]);
  const names = unique(
    [...project.manifests, ...project.locks, ...included.map(({ location }) => location)].map(({ file }) => file),
  );
  const paths = names.map((name) => resolve(projectFolder, name));
  const texts = new Map(await Promise.all(paths.map(async (path) => [path, await read(path)] as const)));
  const files = projectFiles(projectFolder, repositoryFolder, (path) => texts.get(path) ?? readText(path));
  const locks = project.locks
    .map(({ file }) => file)
    .filter((file) => texts.get(resolve(projectFolder, file)) !== undefined);
  return { ...context, files, project: readProject(files, locks) };
}

/** The main lock's versions: those of its main group, and of each other group that is mostly installed. */
function lockedVersions({
  project,
  inspection: { environment, snapshot },
}: TrialContext): Dictionary<string> | undefined {
  const selection = project.locks.find(({ main }) => main)?.select(environment.markers, snapshot.packages);
  if (selection?.kind !== 'covered') return undefined;
  const isInUse = ({ group, pins }: PinGroup): boolean =>
    group === MAIN_GROUP || pins.filter(({ name }) => environment.distributions.has(name)).length * 2 > pins.length;
  const pins = selection.groups.filter(isInUse).flatMap((group) => group.pins);
  return dictionary(
    pins.flatMap(({ name, version, source, conda }) =>
      version && !source && !conda ? [[name, version] as const] : [],
    ),
  );
}

/** Fetches the releases, to learn what each requires. One that is gone is recorded by its version alone. */
async function describe(releases: ReleaseFiles, packages: PackageSet, project: Project): Promise<Snapshot> {
  const found = await releases.inspect(packages, project);
  if (!isUnresolved(found)) return found.snapshot;
  if (found.cause !== 'unavailable') {
    const { reason, advice } = explainObstacle(found);
    throw new UserError(sentences(reason, advice));
  }
  const entries = Object.entries(packages);
  const rest = await describe(releases, dictionary(entries.filter(([name]) => name !== found.name)), project);
  const gone = entries.filter(([name]) => name === found.name);
  return { ...rest, packages: dictionary([...Object.entries(rest.packages), ...gone]) };
}
