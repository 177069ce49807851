// tox, nox and Hatch install the project into environments of their own, and the job's Python has only them.
import { createHash } from 'node:crypto';
import { basename, join } from 'node:path';
import { UserError } from '../base/errors.js';
import { formatList } from '../base/text.js';
import type { Uses } from '../config/context.js';
import { displayPath, isFile, listFolder } from '../io/paths.js';
import { userFolder } from '../io/user-folders.js';
import { markerJudge } from '../packaging/marker.js';
import { INSTALLERS } from '../packaging/name.js';
import { splitRequirement } from '../packaging/requirement.js';
import { MAIN_GROUP, type Project } from '../project/project.js';
import { includesSection } from '../report/rule.js';
import type { Environment } from './environment.js';
import type { Interpreter } from './interpreter.js';

const RUNNERS = ['tox', 'nox', 'hatch'];

type SearchContext = Uses<'projectFolder' | 'variables', 'python' | 'remote' | 'environment' | 'only'>;

/**
 * The test runner's environment that is to be inspected in place of one that lacks the project. Undefined where the
 * given one is right. Throws where the choice is the user's.
 */
export function runnerEnvironment(
  context: SearchContext,
  project: Project,
  environment: Environment,
): Interpreter | undefined {
  const { settings, projectFolder } = context;
  const isLacking = lacksProject(project, environment);
  if (settings.python ?? settings.remote ?? !(isLacking || holdsOnlyRunner(environment))) return undefined;
  const runner = RUNNERS.find((name) => environment.distributions.has(name));
  // A runner can also be installed as a tool, and the job's Python is then the bare system one.
  if (!runner && environment.venv) return undefined;

  const found = [
    ...inFolder(join(projectFolder, '.tox')),
    ...inFolder(join(projectFolder, '.nox')),
    ...hatchEnvironments(context),
  ];
  const [only, ...others] = found.some((folder) => basename(folder) === settings.environment)
    ? found.filter((folder) => basename(folder) === settings.environment)
    : found;
  if (only && !others.length) return { path: only, reason: "the test runner's environment" };
  if (!includesSection(settings, 'requirements') || (!only && !(runner && isLacking))) return undefined;
  throw new UserError(
    only
      ? `The project is installed in several environments: ${formatList(found.map(displayPath), 12)}. Name one with --python or the input python, and give each its own \`environment\`.`
      : `This Python has ${runner ?? ''} but not the project's requirements, and ${runner ?? ''} has made no environment yet. Run PyGuard after it, or name an environment with --python or the input python.`,
  );
}

function lacksProject({ manifests, ownNames }: Project, { distributions, markers }: Environment): boolean {
  const holds = markerJudge(markers);
  const required = manifests
    .flatMap(({ main, declarations, likelyDeclarations = [] }) =>
      main ? [...declarations, ...likelyDeclarations] : [],
    )
    .filter(({ group, marker, conda }) => group === MAIN_GROUP && !conda && holds(marker));
  return !ownNames.some((name) => distributions.has(name)) && required.some(({ name }) => !distributions.has(name));
}

/** A project may have no requirements, or only such as the runner needs too. */
function holdsOnlyRunner({ distributions }: Environment): boolean {
  if (!RUNNERS.some((name) => distributions.has(name))) return false;
  const required = new Set(
    [...distributions.values()].flatMap(({ requires }) => requires.map((line) => splitRequirement(line)?.name)),
  );
  const isRunnerOrPlugin = (name: string): boolean => RUNNERS.includes(name.replace(/-.*/, ''));
  return [...distributions.values()].every(
    ({ name, source }) => !source && (required.has(name) || INSTALLERS.has(name) || isRunnerOrPlugin(name)),
  );
}

/** Hidden ones, such as `.pkg`, serve to build the project. */
function inFolder(folder: string): string[] {
  return listFolder(folder)
    .filter((name) => !name.startsWith('.') && !name.endsWith('-build') && isFile(join(folder, name, 'pyvenv.cfg')))
    .map((name) => join(folder, name));
}

/** Hatch keeps them under the project's name and a digest of its path. */
function hatchEnvironments({ projectFolder, variables }: SearchContext): string[] {
  const root = join(variables.HATCH_DATA_DIR ?? join(userFolder('data', variables), 'hatch'), 'env', 'virtual');
  const path = process.platform === 'linux' ? projectFolder : projectFolder.toLowerCase();
  const id = createHash('sha256').update(path).digest('base64url').slice(0, 8);
  return listFolder(root).flatMap((name) => inFolder(join(root, name, id)));
}
