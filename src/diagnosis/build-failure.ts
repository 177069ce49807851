import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { unique, uniqueBy } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { splitRequirement } from '../packaging/requirement.js';
import { compareVersionTexts } from '../packaging/version.js';
import { buildConstraintAdvice, declarationOf, requirementAdvice } from '../project/pin-advice.js';
import { finding } from '../report/finding.js';
import { attemptBuild, type BuildAttempt, type BuildRequest } from '../resolver/build-attempt.js';
import { resolverFor } from '../resolver/project-installer.js';
import type { Diagnosis } from './diagnose.js';
import { findBoundary } from './search/first-bad.js';
import { releasesBetween } from './trials/release-list.js';
import { projectRequest } from './trials/resolved-packages.js';
import { createEnvironment } from './trials/scratch-environment.js';
import { quoteError } from './runs/test-output.js';
import { Undecided } from './runs/test-runner.js';
import type { Workbench } from './trials/workbench.js';

// Finds out why an install fails. Build dependencies live in throwaway environments and never reach a baseline, so the
// install is replayed, and each of them is held back in turn.

/** The package that no longer builds. */
interface Broken {
  readonly name: string;
  readonly requirement: string;
  readonly attempt: BuildAttempt;
}

/** A release that the build worked with. */
interface Suspect {
  readonly name: string;
  readonly good: string;
  readonly bad: string;
  readonly isBuildDependency: boolean;
}

export async function diagnoseInstall(bench: Workbench, baseline: Snapshot | undefined): Promise<Diagnosis> {
  const undecided = (reason: string, advice: string): Diagnosis => ({
    blame: 'undecided',
    reason,
    advice,
    ruledOut: [],
    left: [],
  });
  if (!bench.context.settings['build-sdists']) {
    return undecided(
      "None of the project's requirements is installed.",
      'If the install failed in a build, set `build-sdists` to find out why. That runs the code of source distributions.',
    );
  }
  try {
    const { attempt } = await build(bench, wholeProject(bench), 'the requirements');
    const { failed } = attempt;
    if (attempt.installed) {
      return undecided(
        'The requirements install well now.',
        'Run the job again, and read the log of its install step.',
      );
    }
    if (!failed) {
      return undecided(
        `The install fails with \`${errorOf(bench, attempt) ?? ''}\`.`,
        'Read the log of the install step.',
      );
    }
    const broken = {
      name: failed.name,
      attempt,
      requirement: failed.version ? `${failed.name}==${failed.version}` : failed.name,
    };
    const suspect = (await earlierRelease(bench, broken, baseline)) ?? (await movedBuildDependency(bench, broken));
    if (suspect) return await confirm(bench, broken, suspect);
    return undecided(
      `\`${broken.requirement}\` fails to build with \`${errorOf(bench, attempt) ?? ''}\`, also with earlier build dependencies.`,
      `Check the compiler and the system libraries that ${broken.name} needs, or use a release of it that has a wheel.`,
    );
  } catch (error) {
    if (!(error instanceof Undecided || error instanceof UserError)) throw error;
    return undecided(error.message, 'Read the log of the install step.');
  }
}

function wholeProject({ context }: Workbench): BuildRequest {
  const { requirements, constraints } = projectRequest(context);
  const selection = context.project.locks.find(({ main }) => main)?.select(context.inspection.environment.markers);
  const pins = selection?.kind === 'covered' ? selection.groups.flatMap((group) => group.pins) : [];
  const locked = uniqueBy(pins, ({ name }) => name).flatMap(({ name, version, source, conda }) =>
    version && !source && !conda ? `${name}==${version}` : [],
  );
  return { requirements, constraints: [...constraints, ...locked], withDependencies: true };
}

async function build(
  bench: Workbench,
  request: BuildRequest,
  label: string,
): Promise<{ attempt: BuildAttempt; python: string }> {
  const { project, inspection, variables, log } = bench.context;
  const folder = mkdtempSync(join(bench.folder, 'build-'));
  const python = await createEnvironment(inspection.environment, join(folder, 'environment'), inspection.target);
  const resolver = { ...resolverFor(project, inspection.environment, variables), python };
  const attempt = await attemptBuild(resolver, request, { folder, seconds: bench.secondsLeft() });
  if (!attempt.installed) bench.secondsLeft();
  log.note(`Installing ${label}: ${attempt.installed ? 'works' : 'fails'}`);
  return { attempt, python };
}

function errorOf({ runner }: Workbench, { output }: BuildAttempt): string | undefined {
  return quoteError({ passed: false, output: output.map(runner.mask) });
}

async function buildsWith(bench: Workbench, broken: Broken, constraint: string): Promise<BuildAttempt> {
  const request = { requirements: [broken.requirement], buildConstraints: [constraint] };
  return (await build(bench, request, `${broken.name}, built with ${constraint}`)).attempt;
}

/** Undefined where the installer does not get as far as the build. */
async function builds(bench: Workbench, name: string, version: string): Promise<boolean | undefined> {
  const { attempt } = await build(bench, { requirements: [`${name}==${version}`] }, `${name} ${version}`);
  return attempt.installed || (attempt.failed ? false : undefined);
}

/** The package may be a new release itself. */
async function earlierRelease(
  bench: Workbench,
  { name, attempt }: Broken,
  baseline: Snapshot | undefined,
): Promise<Suspect | undefined> {
  const [good, bad] = [baseline?.packages[name]?.version, attempt.failed?.version];
  const isUpgrade = good !== undefined && bad !== undefined && compareVersionTexts(good, bad) < 0;
  return isUpgrade && (await builds(bench, name, good)) ? { name, good, bad, isBuildDependency: false } : undefined;
}

async function movedBuildDependency(bench: Workbench, broken: Broken): Promise<Suspect | undefined> {
  const error = errorOf(bench, broken.attempt)?.toLowerCase() ?? '';
  const namedFirst = Object.entries(broken.attempt.buildDependencies).sort(
    ([a], [b]) => Number(error.includes(b)) - Number(error.includes(a)),
  );
  // The latest step of every build dependency is tried before an earlier step of any.
  const holds = namedFirst
    .flatMap(([name, bad]) => earlierBounds(bad).map((bound, distance) => ({ name, bad, bound, distance })))
    .sort((a, b) => a.distance - b.distance);
  for (const { name, bad, bound } of holds) {
    const { installed, buildDependencies } = await buildsWith(bench, broken, `${name}<${bound}`);
    const good = buildDependencies[name];
    if (installed && good) return { name, good, bad, isBuildDependency: true };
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
async function confirm(bench: Workbench, broken: Broken, suspect: Suspect): Promise<Diagnosis> {
  const { name, good, bad, isBuildDependency } = suspect;
  const { firstBad } = await findBoundary(
    good,
    (await releasesBetween(bench, name, good, bad)) ?? [],
    bad,
    async (version) => {
      if (!isBuildDependency) return builds(bench, name, version);
      const { installed, buildDependencies } = await buildsWith(bench, broken, `${name}==${version}`);
      // A release that the installer would not take, as under a cut-off date, has not been tried.
      return installed || (buildDependencies[name] === version ? false : undefined);
    },
  );
  const pin = `${name}<${firstBad}`;
  const whole = wholeProject(bench);
  const request = isBuildDependency
    ? { ...whole, buildConstraints: [pin] }
    : {
        ...whole,
        constraints: [...(whole.constraints ?? []).filter((line) => splitRequirement(line)?.name !== name), pin],
      };
  const { attempt, python } = await build(bench, request, `the requirements with ${pin}`);
  const environment = { python, isVirtual: true, replaces: bench.context.inspection.environment };
  const passes = attempt.installed && (await bench.runner.runTrial(environment, bench.secondsLeft())).passed;

  const label = broken.requirement.replace('==', ' ');
  const sentences = [
    isBuildDependency
      ? `${label} no longer builds, because its build dependency ${name} moved to ${bad}. It builds with ${good}.`
      : `${label} does not build, and the baseline's ${good} does.`,
    !attempt.installed &&
      `With \`${pin}\` the install gets further, and then fails with \`${errorOf(bench, attempt) ?? ''}\`.`,
    attempt.installed && !passes && `With \`${pin}\` the requirements install, but the test command still fails there.`,
  ];
  const { project, inspection } = bench.context;
  const culprit = finding('culprit', name, sentences.filter(Boolean).join(' '), {
    before: good,
    after: bad,
    firstBad,
    pin,
    error: errorOf(bench, broken.attempt),
    build: isBuildDependency || undefined,
    cause: 'upstream',
    via: unique([broken.name, name]),
    location: declarationOf(project, broken.name),
    fix: isBuildDependency
      ? buildConstraintAdvice(project, pin, inspection.environment.venv?.uv !== undefined)
      : requirementAdvice(project, name, pin),
  });
  return { blame: 'build', culprit };
}
