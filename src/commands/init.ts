import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { planRefresh } from '../advance/locks/lock-plan.js';
import { UserError } from '../base/errors.js';
import { CI_NAMES, type CiName, detectCi } from '../ci/ci-systems.js';
import { gitHubSchedule, gitHubScheduledTests } from '../ci/starters/github-starters.js';
import { STARTERS } from '../ci/starters/starter-table.js';
import type { StarterOptions } from '../ci/starters/starter.js';
import { yamlScalar } from '../ci/starters/starter.js';
import { programLimits } from '../config/context.js';
import { valueLayer } from '../config/layers.js';
import { pycheckemIgnores } from '../config/pycheckem-settings.js';
import { readText, writeAtomically } from '../io/files.js';
import { displayPath, isFile, relativePath } from '../io/paths.js';
import { rangeAllows } from '../packaging/range.js';
import { defaultBranch } from '../project/git.js';
import { outlineJob } from '../project/install-commands.js';
import { MANAGERS } from '../project/manager-table.js';
import type { Project } from '../project/project.js';
import { readProject } from '../project/read-project.js';
import { RUNNERS } from '../runners/runner-table.js';
import { newestBranchFor } from '../watch/newest-plan.js';
import { DAILY, type InitResult, writeStarter } from './init-files.js';
import { updatingBot } from './init-habits.js';
import { describeNoTestJob, hasTestJob, initFromJob, type JobChoice, removeFromCi } from './init-job.js';
import { listSubProjects, subProjects } from './init-projects.js';
import type { Session } from './session.js';

/** The Pythons to choose from, the most wanted first. */
const PYTHONS = ['3.13', '3.12', '3.14', '3.11', '3.10', '3.9', '3.8', '3.15'];

const GITHUB_STEPS = [
  'Check its install step, then open a pull request.',
  "PyGuard's comment there contains the patch that creates the baseline from CI's own environment.",
];
const OTHER_STEPS = [
  'Check its install step.',
  'Then run `pyguard accept` on the same platform as CI, or `pyguard accept --from` with its JSON report, and commit the baseline.',
];

/** What must be set up by hand for the scheduled part of a starter. */
const LOOP_STEPS: Partial<Record<CiName, string>> = {
  github:
    'For the daily pull request that moves the baseline, turn on "Allow GitHub Actions to create and approve pull requests" under Settings > Actions > General.',
  gitlab:
    'Add a pipeline schedule. Store a Reporter token as PYGUARD_TOKEN for the environment pyguard-comment, and a protected Developer token for pyguard-publish.',
  circleci:
    'Add a scheduled trigger, and the contexts pyguard-comment and pyguard-publish, each with its PYGUARD_TOKEN.',
};

export interface InitRequest {
  readonly system?: CiName;
  readonly schedule: boolean;
  readonly preReleases: boolean;
  readonly standalone: boolean;
  readonly apply: boolean;
  readonly weekly: boolean;
  readonly remove: boolean;
  readonly jobs: readonly string[];
}

/** Adds PyGuard to the project's test job, or writes a workflow of its own. Only `apply` changes an existing file. */
export async function init(session: Session, wanted: InitRequest): Promise<InitResult> {
  const { projectFolder, repositoryFolder, variables } = session;
  const { schedule, preReleases } = wanted;
  if (wanted.remove) {
    const systems = wanted.system ? [wanted.system] : CI_NAMES;
    return removeFromCi(
      session,
      systems.flatMap((name) => STARTERS[name].editor ?? []),
      wanted.apply,
    );
  }
  const configured = CI_NAMES.filter((name) => existsSync(join(repositoryFolder, STARTERS[name].configPath)));
  // Many projects that test elsewhere have a GitHub workflow for something else.
  const inUse = configured.find((name) => hasTestJob(session, STARTERS[name].editor)) ?? configured[0];
  const system = wanted.system ?? (schedule ? undefined : (detectCi(variables) ?? inUse)) ?? 'github';
  const branch = (await defaultBranch({ ...programLimits(session), cwd: projectFolder })) ?? 'main';
  const hasLock = canRefreshLocks(session);
  requireFeasible(wanted, system, hasLock);

  const { editor, write } = STARTERS[system];
  const optionsFor: JobChoice['optionsFor'] = (project) => setupOptions(session, project, branch, wanted.weekly);
  const editsJob = editor && !schedule && !preReleases && !wanted.standalone;
  const fromJob = editsJob ? await initFromJob(session, editor, { ...wanted, optionsFor }) : undefined;
  if (fromJob) return { ...fromJob, lines: [...carryOverPycheckem(session), ...fromJob.lines] };
  const below = subProjects(session);
  if (below.length) return { lines: listSubProjects(below) };

  const updatesLock = (hasLock && !updatingBot(session)) || undefined;
  const options = { ...(await guessStarterOptions(session, system)), branch, updatesLock, isWeekly: wanted.weekly };
  if (preReleases && !options.test) {
    throw new UserError('Found no tests to run with pre-releases. Name them with --test.');
  }
  const daily = preReleases ? gitHubScheduledTests('pre-releases', options) : schedule && gitHubSchedule(options);
  const lines = daily
    ? writeStarter(session, daily, [DAILY])
    : writeStarter(session, write(options), nextSteps(system, options));
  const noJob = editsJob ? describeNoTestJob(session, editor) : undefined;
  return { lines: [...(noJob ? [noJob] : []), ...carryOverPycheckem(session), ...lines] };
}

async function setupOptions(
  given: Session,
  folder: string,
  branch: string,
  isWeekly: boolean,
): ReturnType<JobChoice['optionsFor']> {
  const session = await given.reopen(
    valueLayer({ project: join(given.repositoryFolder, folder) }, () => ({ layer: 'argument', label: '--project' })),
  );
  const options = { project: folder, branch, newestBranch: newestBranchFor(branch), isWeekly };
  if (!canRefreshLocks(session)) return { ...options, notes: [] };
  const project = readProject(session.files, session.settings.locks);
  const { file = '', manager = '' } = project.locks.find(({ main }) => main) ?? {};
  const bot = updatingBot(session);
  if (bot) {
    return {
      ...options,
      notes: [
        `${bot} updates your dependencies, so the daily run leaves ${file} to it. When one of its updates fails, PyGuard names the package.`,
      ],
    };
  }
  const tool = lockTool(manager, session.files.text(join(session.projectFolder, file)) ?? '');
  const lock = { tool, python: pythonVersion(session.projectFolder, project) };
  return { ...options, lock, notes: [`The daily run also refreshes ${file}.`] };
}

/** What pip installs to write this lock. Poetry 2 would write a format that Poetry 1 cannot read. */
function lockTool(manager: string, lock: string): string {
  if (manager === 'poetry') return lock.includes('by Poetry 1.') ? 'poetry~=1.8' : 'poetry';
  if (manager === 'uv' || manager === 'pdm') return manager;
  return lock.includes('uv pip compile') ? 'uv' : 'pip-tools';
}

function requireFeasible({ schedule, preReleases }: InitRequest, system: CiName, hasLock: boolean): void {
  if (schedule && system !== 'github') {
    throw new UserError(
      '--schedule writes a GitHub workflow. Elsewhere, schedule the job with the inputs upstream and issue.',
    );
  }
  if (!preReleases || (system === 'github' && !hasLock)) return;
  const why = hasLock ? 'An install from a lock takes no pre-releases' : '--pre-releases writes a GitHub workflow';
  throw new UserError(
    `${why}. Schedule a job of your own that installs them, and then checks with the inputs test and issue.`,
  );
}

/** Without a refresh, the scheduled run of a project with a lock would test the same versions every day. */
function canRefreshLocks({ files, settings }: Session): boolean {
  try {
    const project = readProject(files, settings.locks);
    planRefresh(project, files);
    // The daily run installs the lock's tool with pip, which pixi cannot be.
    return project.locks.some(({ main }) => main) && !project.locks.some(({ condaRecords }) => condaRecords);
  } catch (error) {
    if (error instanceof UserError) return false;
    throw error;
  }
}

async function guessStarterOptions(session: Session, system: CiName): Promise<Omit<StarterOptions, 'branch'>> {
  const { projectFolder, repositoryFolder, files, settings } = session;
  const git = { ...programLimits(session), cwd: projectFolder };
  const project = readProject(files, settings.locks);
  const outline = await outlineJob(files, project, repositoryFolder, git);
  // A runner's configuration knows the extras, the variables and the command.
  const [ofRunner] =
    settings.test === undefined && !outline.needs ? RUNNERS.flatMap(({ job }) => job?.(files) ?? []) : [];
  const job = ofRunner ? { ...ofRunner, isHoldable: true } : outline;
  const config = join(repositoryFolder, STARTERS[system].configPath);
  return {
    ...job,
    project: relativePath(repositoryFolder, projectFolder),
    python: pythonVersion(projectFolder, project),
    test: settings.test ?? job.test,
    existing: isFile(config) ? readText(config) : undefined,
  };
}

function carryOverPycheckem({ files, projectFolder, settings, origins }: Session): string[] {
  const { ignore, untranslated } = pycheckemIgnores(files.toml(join(projectFolder, 'pyproject.toml')));
  const missing = ignore.filter((glob) => !settings.ignore.includes(glob));
  const left = untranslated.map(
    (pattern) => `No glob says the same as pycheckem's pattern ${pattern}. List its names under \`ignore\`.`,
  );
  if (!missing.length) return left;
  const file = join(projectFolder, '.pyguard', 'config.yml');
  if (origins.ignore || existsSync(file) || existsSync(file.replace(/yml$/, 'yaml'))) {
    return [`To carry over [tool.pycheckem], add these to the setting \`ignore\`: ${missing.join(', ')}`, ...left];
  }
  writeAtomically(file, ['ignore:', ...missing.map((glob) => `  - ${yamlScalar(glob)}`), ''].join('\n'));
  return [`Wrote ${displayPath(file)} with what [tool.pycheckem] ignores.`, ...left];
}

function nextSteps(system: CiName, { test, needs, install }: StarterOptions): string[] {
  const loop = test && LOOP_STEPS[system];
  const needsToken = !loop && system !== 'github' && system !== 'bitbucket';
  return [
    test
      ? `It installs with \`${install.at(-1) ?? ''}\` and runs \`${test}\` as the project's tests. Both are guesses from the project's files.`
      : 'Found no tests that it could run, so it gates on version numbers. `pyguard init --test COMMAND` lets tests decide.',
    ...(system === 'github' ? GITHUB_STEPS : OTHER_STEPS),
    ...(needs && system !== 'github' ? [`The job needs ${needs} on its PATH: add it to the image or the agent.`] : []),
    ...(needsToken ? ['Store a token for the comment as PYGUARD_TOKEN.'] : []),
    ...(loop ? [loop] : []),
  ];
}

/** The pinned Python, the one in use, or else a recent one, provided that the project allows it. */
function pythonVersion(folder: string, { manifests }: Project): string {
  const pinned = /^(?:\w+-)?(3\.\d+)/m.exec(readText(join(folder, '.python-version')) ?? '')?.[1];
  const inUse = /^version(?:_info)? = (3\.\d+)/m.exec(readText(join(folder, '.venv', 'pyvenv.cfg')) ?? '')?.[1];
  const ofManagers = MANAGERS.flatMap(({ pinnedPython }) => pinnedPython?.(folder) ?? []);
  const candidates = [ofManagers, pinned ?? [], inUse ?? [], PYTHONS].flat();
  // CI takes the last patch release, whose number is not known here.
  const isAllowed = (version: string): boolean =>
    manifests.every(({ requiresPython }) => rangeAllows(requiresPython ?? { specifier: '' }, `${version}.99`));
  const exact = manifests.flatMap(
    ({ requiresPython }) => /^==(3\.\d+\.\d+)$/.exec(requiresPython?.specifier ?? '')?.[1] ?? [],
  );
  return candidates.find(isAllowed) ?? exact[0] ?? candidates[0] ?? '';
}
