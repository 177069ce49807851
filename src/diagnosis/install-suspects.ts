// What can be given otherwise to an install that fails: an earlier release, a requirement as it was, or an earlier
// release of something that a build needs.
import { uniqueBy } from '../base/collections.js';
import { fewestNeeded } from '../base/halving.js';
import { Dependencies } from '../baseline/dependency-graph.js';
import { holdableVersions } from '../baseline/held-versions.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { rangeAllows } from '../packaging/range.js';
import { splitRequirement } from '../packaging/requirement.js';
import { compareVersionTexts, isFinalRelease } from '../packaging/version.js';
import type { InstallTrial } from '../trials/install-trial.js';
import type { ProjectInstall } from '../trials/project-install.js';
import type { Releases } from '../trials/releases.js';
import type { InstallRole } from './verdict.js';

/** A package whose earlier release lets the install work. */
export interface Suspect {
  readonly name: string;
  readonly good: string;
  readonly bad: string;
  readonly role: InstallRole;
  /** The install with `good`, and the same with another release. Undefined where it did not get that release. */
  readonly withGood: InstallTrial;
  readonly installWith: (version: string) => Promise<InstallTrial | undefined>;
}

export interface FailedInstall {
  readonly install: ProjectInstall;
  readonly releases: Releases;
  readonly baseline: Snapshot | undefined;
  readonly first: InstallTrial;
}

type Step = Pick<Suspect, 'name' | 'good' | 'bad'>;

/** The likeliest come first, and each is looked for only when those before it were not confirmed. */
export async function* suspectsOf(failed: FailedInstall): AsyncGenerator<Suspect> {
  const { fault } = failed.first;
  if (fault?.kind === 'conflict') {
    yield* raisedRequirements(failed);
    return;
  }
  const former = fault?.kind === 'build' ? failed.baseline?.packages[fault.name] : undefined;
  // A release that has built before can only have been broken by what it is built with.
  const hasBuiltBefore = fault?.kind === 'build' && former !== undefined && former.version === fault.version;
  if (!hasBuiltBefore) yield* newReleases(failed);
  yield* movedBuildDependencies(failed);
}

/** Each baseline's package that the requirements let move, with the newest release that they allow. */
async function stepsFromBaseline({
  install,
  releases,
  baseline,
}: FailedInstall): Promise<(Step & { isForced: boolean })[]> {
  const ranges = install.ranges().flatMap((line) => splitRequirement(line) ?? []);
  const steps = Object.entries(baseline ? holdableVersions(baseline) : {}).map(async ([name, good]) => {
    const own = ranges.filter((item) => item.name === name);
    const isAllowed = (version: string): boolean => own.every((item) => rangeAllows(item, version));
    const listed = await releases.list(name, good);
    const bad = listed
      ? listed.findLast(
          ({ version, yanked, isUnfit }) => !yanked && !isUnfit && isFinalRelease(version) && isAllowed(version),
        )?.version
      : await releases.newest(name, `>${good}`);
    return bad && compareVersionTexts(bad, good) > 0 ? { name, good, bad, isForced: !isAllowed(good) } : [];
  });
  return (await Promise.all(steps)).flat();
}

/** Halves the steps down to those that must be taken back. Each is then a suspect, with the others still taken back. */
async function* neededOf(
  steps: readonly Step[],
  installAt: (versions: ReadonlyMap<string, string>) => Promise<InstallTrial>,
  roleOf: (name: string) => InstallRole,
): AsyncGenerator<Suspect> {
  const atGood = (some: readonly Step[]): Map<string, string> => new Map(some.map(({ name, good }) => [name, good]));
  const works = async (some: readonly Step[]): Promise<boolean> => (await installAt(atGood(some))).python !== undefined;
  if (!steps.length) return;
  const likeliest = steps.slice(0, 1);
  const needed = (await works(likeliest)) ? likeliest : (await works(steps)) && (await fewestNeeded(steps, works));
  for (const { name, good, bad } of needed || []) {
    const installWith = (version: string): Promise<InstallTrial> => installAt(atGood(needed || []).set(name, version));
    yield { name, good, bad, installWith, role: roleOf(name), withGood: await installWith(good) };
  }
}

/** A resolver never makes a conflict out of a new release, since it can take an earlier one. A changed requirement does. */
async function* raisedRequirements(failed: FailedInstall): AsyncGenerator<Suspect> {
  const raised = (await stepsFromBaseline(failed)).filter(({ isForced }) => isForced);
  const installAt = (versions: ReadonlyMap<string, string>): Promise<InstallTrial> =>
    failed.install.whole({ pins: [...versions].map(([name, version]) => `${name}==${version}`) });
  yield* neededOf(raised, installAt, () => 'requirement');
}

/** An upper bound is what a pin would be, and it leaves the resolver free to backtrack as it does in the job. */
async function* newReleases(failed: FailedInstall): AsyncGenerator<Suspect> {
  const { install, baseline, first } = failed;
  const broken = first.fault?.kind === 'build' ? first.fault : undefined;
  const dependencies = new Dependencies(baseline?.packages ?? {});
  const steps = await stepsFromBaseline(failed);
  const related = [broken?.name ?? ''].flatMap((name) => [
    name,
    ...dependencies.dependents(name),
    ...(dependencies.graph.get(name) ?? []).map((edge) => edge.name),
  ]);
  const ordered = uniqueBy(
    [...related.flatMap((name) => steps.filter((step) => step.name === name)), ...steps],
    ({ name }) => name,
  );
  const installAt = (versions: ReadonlyMap<string, string>): Promise<InstallTrial> =>
    install.whole({ pins: [...versions].map(([name, version]) => `${name}<=${version}`) });
  function roleOf(name: string): InstallRole {
    if (!broken) return 'slows-resolver';
    if (name === broken.name) return 'itself';
    const former = baseline?.packages[broken.name]?.version;
    return former && compareVersionTexts(broken.version ?? former, former) < 0 ? 'forces-back' : 'brings';
  }
  yield* neededOf(ordered, installAt, roleOf);
}

/** Build dependencies live in throwaway environments and never reach a baseline, so each is held back step by step. */
async function* movedBuildDependencies({ install, first }: FailedInstall): AsyncGenerator<Suspect> {
  const { fault, buildDependencies } = first;
  if (fault?.kind !== 'build') return;
  const error = first.error?.toLowerCase() ?? '';
  const namedFirst = Object.entries(buildDependencies).sort(
    ([a], [b]) => Number(error.includes(b)) - Number(error.includes(a)),
  );
  // The latest step of every build dependency is tried before an earlier step of any.
  const limits = namedFirst
    .flatMap(([name, bad]) => earlierBounds(bad).map((bound, distance) => ({ name, bad, bound, distance })))
    .sort((a, b) => a.distance - b.distance);
  for (const { name, bad, bound } of limits) {
    const withGood = await install.buildOnly(fault, `${name}<${bound}`);
    const good = withGood.buildDependencies[name];
    if (!withGood.python || !good) continue;
    const installWith = async (version: string): Promise<InstallTrial | undefined> => {
      const trial = await install.buildOnly(fault, `${name}==${version}`);
      // A release that the installer would not take, as under a cut-off date, has not been tried.
      return (trial.python ?? trial.buildDependencies[name] === version) ? trial : undefined;
    };
    yield { name, good, bad, withGood, installWith, role: 'build-dependency' };
    return;
  }
}

/** Upper bounds that go back ever further: by one release, to the series before, and by major versions. */
function earlierBounds(version: string): string[] {
  const [major = 0, minor = 0] = version.split('.').map((part) => parseInt(part, 10));
  const older = [1, 3, 7, 15].map((step) => (major ? `${major - step}` : `0.${minor - step}`));
  const bounds = [version, `${major}.${minor}`, `${major}`, ...older].filter(
    (bound) => !bound.includes('-') && compareVersionTexts(bound, '0') > 0,
  );
  return bounds.filter((bound, index) => index === 0 || compareVersionTexts(bound, bounds[index - 1] ?? '') < 0);
}
