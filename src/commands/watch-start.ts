// The first part of `watch`: names the leg, holds the later installs, and starts to record.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Dictionary, dictionary, groupBy } from '../base/collections.js';
import { baselinePath, readBaseline } from '../baseline/baseline-file.js';
import { describeTarget } from '../baseline/baseline-target.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { type CiName, detectCi, runningBranch } from '../ci/ci-systems.js';
import { isCalled, readWorkflowTexts, startedWorkflow } from '../ci/github-workflows.js';
import type { Environment } from '../environment/environment.js';
import { toolSettingsDigest } from '../environment/job-files.js';
import type { JobHold } from '../hold/job-hold.js';
import { decodeText } from '../io/decode.js';
import { readText } from '../io/files.js';
import { displayPath, relativePath } from '../io/paths.js';
import { minorSeries } from '../packaging/version.js';
import { askHistory } from '../publish/history.js';
import { flattenMatrix, type Leg, legName } from '../watch/leg.js';
import { heldFor, isNewestBranch, type NewestPlan, parseHeldKey, parsePlan, PLAN_FILE } from '../watch/newest-plan.js';
import { type Recorder, startRecorder } from '../watch/recorder.js';
import { isOfLeg, nearestSibling, readBaselines } from '../watch/siblings.js';
import type { WatchState } from '../watch/watched-job.js';
import { type BeforeInstall, inspectBeforeInstall } from './before-install.js';
import { holdJob } from './hold.js';
import { type Session, withSettings } from './session.js';

/** What the CI system tells of the job. */
export interface JobFacts extends Pick<Leg, 'job' | 'index' | 'total'> {
  readonly matrix: unknown;
}

export interface StartedWatch extends JobHold {
  readonly state: WatchState;
  readonly hook: Recorder['hook'];
}

export async function startWatch(given: Session, facts: JobFacts, temporary: string): Promise<StartedWatch> {
  const { repositoryFolder, variables, jobVariables = {}, origins, log } = given;
  const system = detectCi(variables);
  const hasCheckout =
    system !== 'github' || ['.git', '.pyguard'].some((name) => existsSync(join(repositoryFolder, name)));
  const before = await inspectBeforeInstall(given, true);
  const leg = legOf(given, facts, before.python, system);
  const environment =
    origins.environment && origins.environment.layer !== 'file' ? given.settings.environment : legName(leg);
  const named = withSettings(given, { environment });
  const fetched = hasCheckout ? undefined : await fetchBaselines(named, leg);
  const session = withFetched(named, fetched);
  const plan = isNewestBranch(runningBranch(variables)) ? await readPlan(session) : undefined;

  const hold = await holdLeg(session, { before, leg, plan }, temporary);
  const {
    folder,
    hook,
    variables: ofRecorder,
  } = startRecorder({
    ...{ temporary, repositoryFolder },
    variables: jobVariables,
    python: before.python?.executable,
    keepsBashEnv: system !== 'github',
    notesMachine: plan !== undefined,
  });
  log.note(`Watching this job as \`${environment}\`. The verdict comes at its end.`);
  return {
    state: { folder, leg, environment, isNewest: plan !== undefined, startedAt: given.now.getTime(), fetched },
    hook,
    variables: { ...hold.variables, ...ofRecorder },
    programs: hold.programs,
  };
}

export function withFetched(session: Session, fetched: WatchState['fetched']): Session {
  return fetched ? { ...session, baselineTexts: new Map(Object.entries(fetched)) } : session;
}

/** A called workflow does not see its caller's matrix, so the system and the Python stand for that. */
function legOf(session: Session, facts: JobFacts, python: Environment | undefined, system: CiName | undefined): Leg {
  const { variables, repositoryFolder } = session;
  const workflow = system === 'github' ? startedWorkflow(variables) : undefined;
  const matrix = flattenMatrix(facts.matrix);
  if (!workflow || !isCalled(readWorkflowTexts(repositoryFolder), facts.job, workflow)) {
    return { ...facts, workflow, matrix };
  }
  const found =
    python &&
    describeTarget(python)
      .split(' ', 2)
      .join('')
      .replace(/^cpython/, '');
  const seen = { os: python?.platform.os ?? variables.RUNNER_OS?.toLowerCase(), python: variables.UV_PYTHON ?? found };
  const isTold = (value: string): boolean => Object.values(matrix).some((other) => other.includes(minorSeries(value)));
  const more = Object.entries(seen).filter(([, value]) => value && !isTold(value));
  return { job: facts.job, workflow, matrix: flattenMatrix({ ...matrix, called: Object.fromEntries(more) }) };
}

async function fetchBaselines(session: Session, { job }: Leg): Promise<Dictionary<string> | undefined> {
  const { repositoryFolder, settings, variables } = session;
  const folder = dirname(baselinePath(session));
  const commit = variables.GITHUB_SHA ?? '';
  return askHistory(session, async ({ list, read }) => {
    const all = (await list(relativePath(repositoryFolder, folder), commit)).filter((name) => name.endsWith('.json'));
    const own = all.filter((name) => name.startsWith(settings.environment));
    const names = own.length ? own : all.filter((name) => name.startsWith(job)).slice(0, 20);
    const texts = names.map(async (name) => {
      const bytes = await read(relativePath(repositoryFolder, join(folder, name)), commit);
      return bytes ? [[join(folder, name), decodeText(bytes, name)] as const] : [];
    });
    return dictionary((await Promise.all(texts)).flat());
  });
}

/** A job that has unpacked a source distribution has the baselines, but may lack this file. */
async function readPlan(session: Session): Promise<NewestPlan> {
  const text = readText(join(session.repositoryFolder, PLAN_FILE));
  if (text !== undefined) return parsePlan(text);
  const bytes = await askHistory(session, ({ read }) => read(PLAN_FILE, session.variables.GITHUB_SHA ?? ''));
  return parsePlan(bytes?.toString());
}

interface LegToHold {
  readonly before: BeforeInstall;
  readonly leg: Leg;
  readonly plan: NewestPlan | undefined;
}

async function holdLeg(session: Session, { before, leg, plan }: LegToHold, temporary: string): Promise<JobHold> {
  const standIn = plan ? culpritsOf(plan, session, before) : siblingFor(session, leg, before);
  if (plan && !standIn) {
    session.log.note('Nothing is held, since the daily run tries the newest releases on this branch.');
    return { variables: {} };
  }
  return holdJob(session, { output: temporary, temporary }, { ...before, standIn });
}

function culpritsOf(plan: NewestPlan, session: Session, { python }: BeforeInstall): BeforeInstall['standIn'] {
  const held = Object.entries(heldFor(plan, session.settings.environment)).map(([key, version]) => ({
    ...parseHeldKey(key),
    version,
  }));
  if (!held.length) return undefined;
  const byTool = groupBy(
    held.filter(({ tool }) => tool),
    ({ tool = '' }) => tool,
  );
  const settings = toolSettingsDigest(session);
  const snapshot: Snapshot = {
    schemaVersion: 1,
    python: python?.python ?? { implementation: 'cpython', version: '3' },
    platform: python?.platform ?? { os: 'linux', architecture: 'x86_64' },
    packages: dictionary(
      held.filter(({ conda, tool }) => !conda && !tool).map(({ name, version }) => [name, { version }]),
    ),
    condaPackages: dictionary(
      held.filter(({ conda }) => conda).map(({ name, version, build }) => [name, { version, build }]),
    ),
    toolEnvironments: dictionary(
      [...byTool].map(([tool, own]) => [
        tool,
        { settings, packages: dictionary(own.map(({ name, version }) => [name, version])) },
      ]),
    ),
    ...{ startupHooks: [], importPath: [], variables: {}, files: {}, tools: {}, problems: [] },
  };
  return { snapshot, name: "the daily run's last round", isOfLeg: true };
}

/** Undefined where the leg has baselines of its own that fit its Python. */
function siblingFor(
  session: Session,
  leg: Leg,
  { python, mayUseOtherPython }: BeforeInstall,
): BeforeInstall['standIn'] {
  const { file, snapshot: own } = readBaseline(session);
  if (own) {
    const fits = !python || mayUseOtherPython || describeTarget(own) === describeTarget(python);
    return fits ? undefined : { snapshot: own, name: `${displayPath(file)}, which is for ${describeTarget(own)}` };
  }
  const all = readBaselines(session);
  const sibling = all.some(({ snapshot }) => isOfLeg(snapshot, leg)) ? undefined : nearestSibling(all, leg, python);
  return sibling && { ...sibling, name: `${sibling.name}, since this leg has no baseline yet` };
}
