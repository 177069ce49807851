// Finds out why an install fails. Build dependencies live in throwaway environments and never reach a baseline, so the
// install is replayed, and each of them is held back in turn.
import { unique, uniqueBy } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { Dependencies } from '../baseline/dependency-graph.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { splitRequirement } from '../packaging/requirement.js';
import { compareVersionTexts } from '../packaging/version.js';
import type { BuildRequest } from '../resolver/build-attempt.js';
import { type InstallTrial, runInstallTrial } from '../trials/install-trial.js';
import { projectRequest } from '../trials/resolved-packages.js';
import type { TrialContext } from '../trials/trial-context.js';
import type { TrialTools } from '../trials/trial-tools.js';
import { checkInstall, type InstallResult, THE_INSTALL } from './checker/check-install.js';
import { findBoundary, type ReleaseOutcome, specifierFor } from './search/first-bad.js';
import { type Culprit, type Doubt, type Verdict, withoutSearch } from './verdict.js';

/** The package that no longer builds. */
interface Broken {
  readonly name: string;
  readonly version?: string;
  readonly requirement: string;
  readonly trial: InstallTrial;
}

/** A package whose earlier release may let the install work. */
interface Suspect {
  readonly name: string;
  readonly good: string;
  readonly bad: string;
  readonly role: NonNullable<Culprit['build']>['role'];
  /** The install with `good`, and the same with another release. Undefined where it did not get that release. */
  readonly withGood: InstallTrial;
  readonly installWith: (version: string) => Promise<InstallTrial | undefined>;
}

export async function diagnoseInstall(
  tools: TrialTools,
  baseline: Snapshot | undefined,
  hasTests: boolean,
): Promise<Verdict> {
  const { context, budget } = tools;
  const undecided = (doubt: Doubt): Verdict =>
    withoutSearch([THE_INSTALL], doubt, context.inspection.snapshot.packages);
  if (!context.settings['build-sdists']) return undecided({ kind: 'install', result: 'not-tried' });
  budget.start();
  try {
    const trial = await runInstallTrial(tools, wholeProject(context), 'the requirements');
    const { failed, outcome, error } = trial;
    if (outcome === 'pass') return undecided({ kind: 'install', result: 'works' });
    if (outcome === 'unresolved') return undecided({ kind: 'open', obstacle: budget.ranOut() });
    if (!failed) return undecided({ kind: 'install', result: 'fails', error });

    const broken = {
      ...failed,
      trial,
      requirement: failed.version ? `${failed.name}==${failed.version}` : failed.name,
    };
    const suspect =
      (await earlierRelease(tools, broken, baseline)) ??
      (await releaseThatForcedItBack(tools, broken, baseline)) ??
      (await movedBuildDependency(tools, broken));
    const proven = suspect && (await confirm(tools, broken, suspect, hasTests));
    if (proven) return { ...undecided({ kind: 'open' }), ...proven };
    if (budget.isSpent) return undecided({ kind: 'open', obstacle: budget.ranOut() });
    return undecided({ kind: 'install', result: 'fails', error, release: suspect ? undefined : broken.requirement });
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return undecided({ kind: 'open', obstacle: { cause: 'set-up', detail: error.message } });
  }
}

/** The project's requirements as its lock has them, with `pin` in place of any constraint on that package. */
function wholeProject(context: TrialContext, pin?: string): BuildRequest {
  const { requirements, constraints } = projectRequest(context);
  const selection = context.project.locks.find(({ main }) => main)?.select(context.inspection.environment.markers);
  const pins = selection?.kind === 'covered' ? selection.groups.flatMap((group) => group.pins) : [];
  const locked = uniqueBy(pins, ({ name }) => name).flatMap(({ name, version, source, conda }) =>
    version && !source && !conda ? `${name}==${version}` : [],
  );
  const others = [...constraints, ...locked].filter(
    (line) => !pin || splitRequirement(line)?.name !== splitRequirement(pin)?.name,
  );
  return { requirements, constraints: pin ? [...others, pin] : others, withDependencies: true };
}

/** The package may be a new release itself. */
async function earlierRelease(
  tools: TrialTools,
  broken: Broken,
  baseline: Snapshot | undefined,
): Promise<Suspect | undefined> {
  const { name, version: bad } = broken;
  const good = baseline?.packages[name]?.version;
  if (good === undefined || bad === undefined || compareVersionTexts(good, bad) >= 0) return undefined;
  const installWith = (version: string): Promise<InstallTrial> =>
    runInstallTrial(tools, { requirements: [`${name}==${version}`] }, `${name} ${version}`);
  const withGood = await installWith(good);
  return withGood.outcome === 'pass' ? { name, good, bad, withGood, installWith, role: 'itself' } : undefined;
}

/** A resolver takes a new release even where only an ancient release of another package allows it. */
async function releaseThatForcedItBack(
  tools: TrialTools,
  broken: Broken,
  baseline: Snapshot | undefined,
): Promise<Suspect | undefined> {
  const former = baseline?.packages[broken.name]?.version;
  if (!baseline || !former || compareVersionTexts(broken.version ?? former, former) >= 0) return undefined;
  const dependencies = new Dependencies(baseline.packages);
  const required = (dependencies.graph.get(broken.name) ?? []).map(({ name }) => name);
  for (const name of unique([...required, ...dependencies.dependents(broken.name)])) {
    const good = baseline.packages[name]?.version;
    const bad = good && (await tools.releases.newest(name, `>${good}`));
    if (!good || !bad) continue;
    const installWith = (version: string): Promise<InstallTrial> =>
      runInstallTrial(
        tools,
        wholeProject(tools.context, `${name}==${version}`),
        `the requirements with ${name} ${version}`,
      );
    const withGood = await installWith(good);
    if (withGood.outcome === 'pass') return { name, good, bad, withGood, installWith, role: 'forces-back' };
  }
  return undefined;
}

async function movedBuildDependency(tools: TrialTools, broken: Broken): Promise<Suspect | undefined> {
  const buildWith = (constraint: string): Promise<InstallTrial> =>
    runInstallTrial(
      tools,
      { requirements: [broken.requirement], buildConstraints: [constraint] },
      `${broken.name}, built with ${constraint}`,
    );
  const error = broken.trial.error?.toLowerCase() ?? '';
  const namedFirst = Object.entries(broken.trial.buildDependencies).sort(
    ([a], [b]) => Number(error.includes(b)) - Number(error.includes(a)),
  );
  // The latest step of every build dependency is tried before an earlier step of any.
  const limits = namedFirst
    .flatMap(([name, bad]) => earlierBounds(bad).map((bound, distance) => ({ name, bad, bound, distance })))
    .sort((a, b) => a.distance - b.distance);
  for (const { name, bad, bound } of limits) {
    const held = await buildWith(`${name}<${bound}`);
    const good = held.buildDependencies[name];
    if (held.outcome !== 'pass' || !good) continue;
    const installWith = async (version: string): Promise<InstallTrial | undefined> => {
      const trial = await buildWith(`${name}==${version}`);
      // A release that the installer would not take, as under a cut-off date, has not been tried.
      return trial.outcome === 'pass' || trial.buildDependencies[name] === version ? trial : undefined;
    };
    return { name, good, bad, withGood: held, installWith, role: 'build-dependency' };
  }
  return undefined;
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

function resultOf({ outcome, failed, error }: InstallTrial): InstallResult {
  return { works: outcome === 'pass', broken: failed?.name, error };
}

/** Finds the first bad release, installs the whole project with the pin, runs the command there, and asks the checker. */
async function confirm(
  tools: TrialTools,
  broken: Broken,
  suspect: Suspect,
  hasTests: boolean,
): Promise<ReturnType<typeof checkInstall>> {
  const { context, releases, runner, budget } = tools;
  const { name, good: earlier, bad: newest, role } = suspect;
  const installs = new Map([[earlier, resultOf(suspect.withGood)]]);
  async function tryRelease(version: string): Promise<ReleaseOutcome> {
    const trial = await suspect.installWith(version);
    if (trial) installs.set(version, resultOf(trial));
    return trial?.outcome ?? 'unresolved';
  }

  // The first install may have failed by chance, or for a reason that this kind of install does not share.
  if ((await tryRelease(newest)) !== 'same-failure') return undefined;
  const between = await releases.between(name, earlier, newest);
  const boundary = between && (await findBoundary([earlier, newest], between, tryRelease));
  const pin = name + (boundary ? specifierFor(boundary) : `==${earlier}`);
  const request =
    role === 'build-dependency' ? { ...wholeProject(context), buildConstraints: [pin] } : wholeProject(context, pin);
  const underPin = await runInstallTrial(tools, request, `the requirements with ${pin}`);
  const { python } = underPin;
  const replaces = context.inspection.environment;
  const run =
    python && hasTests
      ? await runner.run({ python, isVirtual: true, replaces }, { seconds: budget.secondsLeft })
      : undefined;

  const build = { name: broken.name, version: broken.version, earlier, newest, role };
  const claims = { name, pin, build, lastGood: boundary?.lastGood ?? earlier, next: boundary?.limit };
  return checkInstall({ claims, installs, underPin: resultOf(underPin), run });
}
