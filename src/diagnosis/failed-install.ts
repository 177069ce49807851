// From an install that fails to its verdict. It has no tests and no set of packages, so its trials are installs.
import { UserError } from '../base/errors.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { compareVersionTexts, isFinalRelease, minorSeries } from '../packaging/version.js';
import type { TestRun } from '../testing/test-run.js';
import type { InstallTrial } from '../trials/install-trial.js';
import { ProjectInstall } from '../trials/project-install.js';
import type { TrialTools } from '../trials/trial-tools.js';
import { checkInstall, faultKey, THE_INSTALL } from './checker/check-install.js';
import { type FailedInstall, type Suspect, suspectsOf } from './install-suspects.js';
import { findBoundary, type ReleaseOutcome, specifierFor } from './search/first-bad.js';
import { type Doubt, type Verdict, withoutSearch } from './verdict.js';

export interface InstallQuestion {
  readonly baseline: Snapshot | undefined;
  readonly hasTests: boolean;
  /** The user's limit for one run. */
  readonly runSeconds: number;
}

/** A resolver that is still backtracking after this long is taken never to end. */
const RESOLVE_SECONDS = 120;

export async function diagnoseInstall(tools: TrialTools, question: InstallQuestion): Promise<Verdict> {
  const { context, budget } = tools;
  const undecided = (doubt: Doubt): Verdict =>
    withoutSearch([THE_INSTALL], doubt, context.inspection.snapshot.packages);
  if (!context.settings['build-sdists']) return undecided({ kind: 'install', result: 'not-tried' });
  budget.start();
  try {
    const failed = await reproduce(tools, question);
    if (!failed) return undecided({ kind: 'install', result: 'works' });
    const { fault, error } = failed.first;
    const lostWheel = await wheelLostWithPython(tools, failed);
    if (lostWheel) return undecided({ kind: 'install', result: 'fails', error, ...lostWheel });
    let hasSuspect = false;
    for await (const suspect of fault && fault.kind !== 'other' ? suspectsOf(failed) : []) {
      hasSuspect = true;
      const proven = await confirm(tools, failed, suspect, question.hasTests);
      if (proven) return { ...undecided({ kind: 'open' }), ...proven };
    }
    if (budget.isSpent || !fault) return undecided({ kind: 'open', obstacle: budget.ranOut() });
    const release =
      fault.kind === 'build' && !hasSuspect ? [fault.name, fault.version].filter(Boolean).join('==') : undefined;
    return undecided({ kind: 'install', result: 'fails', error, release });
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return undecided({ kind: 'open', obstacle: { cause: 'set-up', detail: error.message } });
  }
}

/** A release that had a wheel for the baseline's Python was never built before, so nothing about its build has moved. */
async function wheelLostWithPython(
  { context, releases }: TrialTools,
  { baseline, first: { fault } }: FailedInstall,
): Promise<Pick<Extract<Doubt, { kind: 'install' }>, 'release' | 'lostWheel'> | undefined> {
  if (!baseline || fault?.kind !== 'build' || !fault.version) return undefined;
  const { name, version } = fault;
  const [before, now] = [baseline.python.version, context.inspection.environment.python.version];
  if (minorSeries(before) === minorSeries(now)) return undefined;
  const earlier = await releases.listFor(before, name, version);
  if (!earlier?.some((item) => item.version === version && item.hasWheel)) return undefined;
  const later = (await releases.list(name, version))?.find(
    (item) =>
      item.hasWheel && !item.yanked && isFinalRelease(item.version) && compareVersionTexts(item.version, version) > 0,
  );
  const lostWheel = {
    before: minorSeries(before),
    now: minorSeries(now),
    withWheel: later && `${name}>=${later.version}`,
  };
  return { release: `${name}==${version}`, lostWheel };
}

/** Only pip backtracks without end, so it gets a try too unless uv has made the environment. */
async function reproduce(
  tools: TrialTools,
  { baseline, runSeconds }: InstallQuestion,
): Promise<FailedInstall | undefined> {
  const resolveSeconds = Math.min(RESOLVE_SECONDS, runSeconds);
  const isMadeByUv = tools.context.inspection.environment.venv?.uv !== undefined;
  for (const installer of isMadeByUv ? (['uv'] as const) : (['uv', 'pip'] as const)) {
    const install = new ProjectInstall(tools, baseline, { installer, resolveSeconds });
    const first = await install.whole();
    if (!first.python) return { install, first, baseline, releases: tools.releases };
  }
  return undefined;
}

/** Finds the first bad release, installs the whole project with the pin, runs the command there, and asks the checker. */
async function confirm(
  { context, releases, runner, budget }: TrialTools,
  { install, first: { fault } }: FailedInstall,
  suspect: Suspect,
  hasTests: boolean,
): Promise<ReturnType<typeof checkInstall>> {
  const { name, good: earlier, bad: newest, role } = suspect;
  const installs = new Map([[earlier, suspect.withGood]]);
  async function tryRelease(version: string): Promise<ReleaseOutcome> {
    const trial = await suspect.installWith(version);
    if (trial) installs.set(version, trial);
    return outcomeOf(trial, faultKey(fault));
  }

  // The first install may have failed by chance, or for a reason that this kind of install does not share.
  if (!fault || (await tryRelease(newest)) !== 'same-failure') return undefined;
  // What would have to be compiled is just what can fail here, so it is tried like any other release.
  const between = (await releases.between(name, earlier, newest))?.map((item) => ({ ...item, needsCompiling: false }));
  const boundary = between && (await findBoundary([earlier, newest], between, tryRelease));
  const lastGood = boundary?.lastGood ?? earlier;
  const replaces = context.inspection.environment;
  async function tryPin(pin: string): Promise<{ pin: string; underPin: InstallTrial; run?: TestRun }> {
    const underPin = await install.whole(role === 'build-dependency' ? { buildPin: pin } : { pins: [pin] });
    const { python } = underPin;
    if (!python || !hasTests) return { pin, underPin };
    return {
      pin,
      underPin,
      run: await runner.run({ python, isVirtual: true, replaces }, { seconds: budget.secondsLeft }),
    };
  }

  const nearest = await tryPin(name + (boundary ? specifierFor(boundary) : `==${earlier}`));
  // A series can begin by building something useless in silence, and only later refuse to.
  const series = parseInt(lastGood, 10);
  const mayBeSilent =
    role === 'build-dependency' &&
    nearest.run?.passed === false &&
    series > 0 &&
    series === parseInt(boundary?.limit ?? newest, 10);
  const further = mayBeSilent ? await tryPin(`${name}<${series}`) : undefined;
  const { pin, underPin, run } = further?.run?.passed ? further : nearest;

  const broken = fault.kind === 'build' ? fault : { name, version: undefined };
  const build = {
    name: broken.name,
    version: broken.version,
    earlier,
    newest,
    role,
    failsTestsWith: pin === nearest.pin ? undefined : lastGood,
  };
  return checkInstall({
    claims: { name, pin, build, fault, lastGood, next: boundary?.limit },
    installs,
    underPin,
    run,
  });
}

function outcomeOf(trial: InstallTrial | undefined, wanted: string | undefined): ReleaseOutcome {
  if (trial?.python) return 'pass';
  if (!trial?.fault) return 'unresolved';
  return faultKey(trial.fault) === wanted ? 'same-failure' : 'other-failure';
}
