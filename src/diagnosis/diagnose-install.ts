// Finds out why an install fails. Build dependencies live in throwaway environments and never reach a baseline, so the
// install is replayed, and each of them is held back in turn.
import { unique, uniqueBy } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { Dependencies } from '../baseline/dependency-graph.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { splitRequirement } from '../packaging/requirement.js';
import { compareVersionTexts } from '../packaging/version.js';
import { buildConstraintAdvice, declarationOf } from '../project/pin-advice.js';
import { rangeAdvice } from '../project/range-advice.js';
import { type Finding, finding } from '../report/finding.js';
import type { BuildRequest } from '../resolver/build-attempt.js';
import { type InstallTrial, runInstallTrial } from '../trials/install-trial.js';
import { projectRequest } from '../trials/resolved-packages.js';
import type { TrialContext } from '../trials/trial-context.js';
import type { TrialOutcome } from '../trials/trial-outcome.js';
import type { TrialTools } from '../trials/trial-tools.js';
import { searchReleases } from './fixes/pins.js';
import { specifierFor } from './search/first-bad.js';

export type InstallDiagnosis =
  | { readonly kind: 'culprit'; readonly culprit: Finding }
  | { readonly kind: 'stated'; readonly reason: string; readonly advice: string };

/** The package that no longer builds. */
interface Broken {
  readonly name: string;
  readonly version?: string;
  readonly requirement: string;
  readonly trial: InstallTrial;
}

/** A package whose earlier release lets the install work. */
interface Suspect {
  readonly name: string;
  readonly good: string;
  readonly bad: string;
  readonly isBuildDependency?: true;
  /** What it did, as whole sentences. */
  readonly account: string;
  readonly tryRelease: (version: string) => Promise<TrialOutcome>;
}

const READ_THE_LOG = 'Read the log of the install step.';
const undecided = (reason: string, advice = READ_THE_LOG): InstallDiagnosis => ({ kind: 'stated', reason, advice });

export async function diagnoseInstall(tools: TrialTools, baseline: Snapshot | undefined): Promise<InstallDiagnosis> {
  if (!tools.context.settings['build-sdists']) {
    return undecided(
      "None of the project's requirements is installed.",
      'If the install failed in a build, set `build-sdists` to find out why. That runs the code of source distributions.',
    );
  }
  tools.budget.start();
  try {
    const trial = await runInstallTrial(tools, wholeProject(tools.context), 'the requirements');
    const { failed, outcome, error = '' } = trial;
    if (outcome === 'pass') {
      return undecided(
        'The requirements install well now.',
        'Run the job again, and read the log of its install step.',
      );
    }
    if (outcome === 'unresolved') return undecided(tools.budget.ranOut().reason);
    if (!failed) return undecided(`The install fails with \`${error}\`.`);
    const broken = {
      ...failed,
      trial,
      requirement: failed.version ? `${failed.name}==${failed.version}` : failed.name,
    };
    const suspect =
      (await earlierRelease(tools, broken, baseline)) ??
      (await releaseThatForcedItBack(tools, broken, baseline)) ??
      (await movedBuildDependency(tools, broken));
    if (suspect) return { kind: 'culprit', culprit: await confirm(tools, broken, suspect) };
    if (tools.budget.isSpent) return undecided(tools.budget.ranOut().reason);
    return undecided(
      `\`${broken.requirement}\` fails to build with \`${error}\`, also with earlier build dependencies.`,
      `Check the compiler and the system libraries that ${broken.name} needs, or use a release of it that has a wheel.`,
    );
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return undecided(error.message);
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

const labelOf = ({ requirement }: Broken): string => requirement.replace('==', ' ');

/** The package may be a new release itself. */
async function earlierRelease(
  tools: TrialTools,
  broken: Broken,
  baseline: Snapshot | undefined,
): Promise<Suspect | undefined> {
  const { name, version: bad } = broken;
  const good = baseline?.packages[name]?.version;
  if (good === undefined || bad === undefined || compareVersionTexts(good, bad) >= 0) return undefined;
  const tryRelease = async (version: string): Promise<TrialOutcome> =>
    (await runInstallTrial(tools, { requirements: [`${name}==${version}`] }, `${name} ${version}`)).outcome;
  const account = `${labelOf(broken)} does not build, and the baseline's ${good} does.`;
  return (await tryRelease(good)) === 'pass' ? { name, good, bad, account, tryRelease } : undefined;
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
    const tryRelease = async (version: string): Promise<TrialOutcome> =>
      (
        await runInstallTrial(
          tools,
          wholeProject(tools.context, `${name}==${version}`),
          `the requirements with ${name} ${version}`,
        )
      ).outcome;
    const account = `${name} ${bad} makes the resolver go back to ${labelOf(broken)}, which does not build. The install works with ${name} ${good}.`;
    if ((await tryRelease(good)) === 'pass') return { name, good, bad, account, tryRelease };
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
    const tryRelease = async (version: string): Promise<TrialOutcome> => {
      const { outcome, buildDependencies } = await buildWith(`${name}==${version}`);
      // A release that the installer would not take, as under a cut-off date, has not been tried.
      return outcome === 'pass' || buildDependencies[name] === version ? outcome : 'unresolved';
    };
    const account = `${labelOf(broken)} no longer builds, because its build dependency ${name} moved to ${bad}. It builds with ${good}.`;
    return { name, good, bad, account, tryRelease, isBuildDependency: true };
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

/** Finds the first bad release, installs the whole project with the pin, and runs the command there. */
async function confirm(tools: TrialTools, broken: Broken, suspect: Suspect): Promise<Finding> {
  const { context, releases, runner, budget } = tools;
  const { name, good, bad, isBuildDependency } = suspect;
  const between = await releases.between(name, good, bad);
  const boundary = between && (await searchReleases([good, bad], between, suspect.tryRelease));
  const { firstBad, lastGood = good } = boundary ?? {};
  const pin = name + (boundary ? specifierFor(boundary) : `==${good}`);
  const request = isBuildDependency
    ? { ...wholeProject(context), buildConstraints: [pin] }
    : wholeProject(context, pin);
  const { python, outcome, error = '' } = await runInstallTrial(tools, request, `the requirements with ${pin}`);
  const { environment } = context.inspection;
  const run =
    python === undefined
      ? undefined
      : await runner.run({ python, isVirtual: true, replaces: environment }, { seconds: budget.secondsLeft });
  const sentences = [
    suspect.account,
    outcome.endsWith('failure') && `With \`${pin}\` the install gets further, and then fails with \`${error}\`.`,
    run && !run.passed && `With \`${pin}\` the requirements install, but the test command does not pass there.`,
  ];
  return finding('culprit', name, sentences.filter(Boolean).join(' '), {
    before: good,
    after: bad,
    firstBad,
    lastGood,
    pin,
    untested: !run?.passed || undefined,
    error: broken.trial.error,
    build: isBuildDependency,
    cause: 'upstream',
    via: unique([broken.name, name]),
    location: declarationOf(context.project, broken.name),
    fix: isBuildDependency
      ? buildConstraintAdvice(context.project, pin, environment.venv?.uv !== undefined)
      : rangeAdvice(context, { name, pin, good: lastGood, bad, requiredBy: broken.name }),
  });
}
