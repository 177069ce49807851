// tox, nox and Hatch install the project into environments of their own, and the job's Python may have only them.
import { basename, join } from 'node:path';
import { UserError } from '../base/errors.js';
import { formatList } from '../base/text.js';
import type { Uses } from '../config/context.js';
import { displayPath, isInside, listFolder, realPath } from '../io/paths.js';
import { markerJudge } from '../packaging/marker.js';
import { INSTALLERS, normalizeName } from '../packaging/name.js';
import { MAIN_GROUP, type Project } from '../project/project.js';
import { includesSection } from '../report/rule.js';
import { RUNNER_MODULES, RUNNERS, runnerStartedBy } from '../runners/runner-table.js';
import type { Environment } from './environment.js';

export type RunnerSearch = Uses<
  'projectFolder' | 'repositoryFolder' | 'variables',
  'python' | 'remote' | 'environment' | 'only' | 'test'
>;

/** The runner's environment cannot be told from what is on disk. Running the tests may still tell it. */
export class UnknownRunnerEnvironment extends UserError {}

/** The environments that runners have made for the project, wherever the runners are installed. */
export function runnerEnvironments({ projectFolder, variables }: Uses<'projectFolder' | 'variables'>): string[] {
  return RUNNERS.flatMap(({ environments }) => environments?.(projectFolder, variables) ?? []);
}

/**
 * The folder of the test runner's environment that is to be inspected in place of one that lacks the project. Undefined where the
 * given one is right. Throws where the choice is the user's.
 */
export function runnerEnvironment(
  context: RunnerSearch,
  project: Project,
  environment: Environment,
): string | undefined {
  const { settings } = context;
  if (settings.python !== undefined || settings.remote !== undefined) return undefined;
  const found = runnerEnvironments(context);
  const isMadeByRunner = found.some((folder) => realPath(folder) === realPath(environment.prefix));
  const isProjects = !runnerStartedBy(settings.test) && servesProject(context, project, environment);
  if (isMadeByRunner || isProjects) return undefined;

  const named = found.filter((folder) => basename(folder) === settings.environment);
  const [only, ...others] = named.length ? named : withProject(found, project);
  if (only && !others.length) return only;
  if (!includesSection(settings, 'requirements')) return undefined;
  if (only) {
    throw new UnknownRunnerEnvironment(
      `The project is installed in several environments: ${formatList([only, ...others].map(displayPath), 12)}. Name one with --python or the input python, and give each its own \`environment\`.`,
    );
  }
  const runner = RUNNER_MODULES.find((name) => environment.distributions.has(name));
  if (!runner || !lacksRequirements(project, environment) || isInstalledFrom(context, project, environment)) {
    return undefined;
  }
  throw new UnknownRunnerEnvironment(
    `This Python has ${runner} but not the project's requirements, and ${runner} has made no environment yet. Run PyGuard after it, or name an environment with --python or the input python.`,
  );
}

/** Those of a runner's environments that have the project, and not only a linter. All of them where none has it. */
export function withProject(folders: readonly string[], project: Project): string[] {
  const required = project.manifests.flatMap(({ main, declarations }) =>
    declarations.flatMap(({ name, group, marker }) => (main && group === MAIN_GROUP && !marker ? name : [])),
  );
  const having = folders.filter((folder) => {
    const names = distributionNames(folder);
    const hasAll = required.length > 0 && required.every((name) => names.includes(name));
    return hasAll || ['pytest', ...project.ownNames].some((name) => names.includes(name));
  });
  return having.length ? having : [...folders];
}

/** The names of an environment's distributions, as its folders tell them without a look inside. */
function distributionNames(prefix: string): string[] {
  const lib = join(prefix, 'lib');
  const sites = [
    join(prefix, 'Lib', 'site-packages'),
    ...listFolder(lib).map((name) => join(lib, name, 'site-packages')),
  ];
  return sites
    .flatMap(listFolder)
    .flatMap((entry) => (entry.endsWith('.dist-info') ? normalizeName(entry.replace(/-.*/, '')) : []));
}

/** A project can be a dependency of the runner, so its name alone does not show that it was installed from here. */
function isInstalledFrom(
  { repositoryFolder }: RunnerSearch,
  { ownNames }: Project,
  { distributions }: Environment,
): boolean {
  const hasRunner = RUNNER_MODULES.some((name) => distributions.has(name));
  return [...distributions.values()].some(({ name, source }) =>
    source?.type === 'path'
      ? isInside(repositoryFolder, realPath(source.location ?? ''))
      : !hasRunner && ownNames.includes(name),
  );
}

/** What the project needs at run time on this interpreter. */
function requirementsOf({ manifests }: Project, { markers }: Environment): string[] {
  const applies = markerJudge(markers);
  return manifests
    .flatMap(({ main, declarations, likelyDeclarations = [] }) =>
      main ? [...declarations, ...likelyDeclarations] : [],
    )
    .filter(
      ({ name, group, marker, conda }) => group === MAIN_GROUP && !conda && applies(marker) && !INSTALLERS.has(name),
    )
    .map(({ name }) => name);
}

function lacksRequirements(project: Project, environment: Environment): boolean {
  return requirementsOf(project, environment).some((name) => !environment.distributions.has(name));
}

/** A project may have no requirements, or only such as the runner needs too. Then pytest is the sign. */
function servesProject(context: RunnerSearch, project: Project, environment: Environment): boolean {
  const { distributions, venv } = environment;
  if (isInstalledFrom(context, project, environment)) return true;
  const required = requirementsOf(project, environment);
  if (RUNNER_MODULES.some((name) => distributions.has(name))) {
    return distributions.has('pytest') && !lacksRequirements(project, environment);
  }
  if (!required.length) return distributions.has('pytest');
  // The project's own virtual environment stays the one to inspect when it lacks some of them, since that is drift.
  return venv ? required.some((name) => distributions.has(name)) : !lacksRequirements(project, environment);
}

/** A baseline of an environment that has nothing of the project would pass every later check, and watch nothing. */
export function requireProjectsEnvironment(context: RunnerSearch, project: Project, environment: Environment): void {
  const { python, remote } = context.settings;
  const required = requirementsOf(project, environment);
  if (python !== undefined || remote !== undefined || isInstalledFrom(context, project, environment)) return;
  if (!required.length || required.some((name) => environment.distributions.has(name))) return;
  const others = runnerEnvironments(context).filter((folder) => realPath(folder) !== realPath(environment.prefix));
  const choice = others.length
    ? formatList(others.map(displayPath), 12).replace(/ and (?!\d+ more)/, ' or ')
    : 'the environment of the tests';
  throw new UserError(
    `${displayPath(environment.executable)} has none of the project's requirements, such as ${required[0] ?? ''}, so nothing was written. Install them first, or name ${choice} with --python or the input python.`,
  );
}
