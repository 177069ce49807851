import { existsSync, lstatSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { ancestors, findPrograms, isFile, isFolder, isInside, shown, WINDOWS } from '../io/paths.js';
import { UserError } from '../base/errors.js';
import type { Variables } from '../base/runtime.js';
import { managedEnvironments } from '../project/managed-environments.js';

export interface Interpreter {
  readonly path: string;
  /** Why this one was chosen. */
  readonly reason: string;
}

export interface Search {
  readonly project: string;
  readonly repository: string;
  readonly variables: Variables;
  /** The user's choice, and the flag, input or file that it came from. */
  readonly given?: Interpreter;
}

const EXECUTABLES = ['bin/python', 'bin/python3', 'Scripts/python.exe', 'python.exe', 'bin/pypy3'];

/** An environment whose interpreter is there in name only, because its base Python was moved or removed. */
export class BaseInterpreterGone extends UserError {
  constructor(readonly interpreter: Interpreter) {
    super(
      `${shown(interpreter.path)} (${interpreter.reason}) links to a Python that is gone. ` +
        'Create the environment again, or name another with --python.',
    );
  }
}

/** The order is that of docs/environments.md. */
export function findInterpreter(search: Search): Interpreter {
  const { project, repository, variables, given } = search;
  if (given) return named(given, variables);
  if (variables.VIRTUAL_ENV) return named({ path: resolve(variables.VIRTUAL_ENV), reason: 'VIRTUAL_ENV' }, variables);
  const isGit = existsSync(join(repository, '.git'));
  // The members of a uv workspace share the environment at its root.
  const root = ancestors(project).find(
    (folder) => (!isGit || isInside(repository, folder)) && existsSync(join(folder, 'uv.lock')),
  );
  const conda = variables.CONDA_PREFIX;
  const isBase = variables.CONDA_DEFAULT_ENV === 'base';
  const uv = variables.UV_PROJECT_ENVIRONMENT;
  const found =
    inFolder(uv && resolve(root ?? project, uv), 'UV_PROJECT_ENVIRONMENT') ??
    inFolder(join(project, '.venv'), "the project's .venv") ??
    inFolder(join(project, 'venv'), "the project's venv") ??
    inFolder(root && join(root, '.venv'), "the workspace's .venv") ??
    // conda activates `base` in every shell, so that one yields to an environment that the project's installer keeps.
    inFolder(isBase ? undefined : conda, 'the active conda environment') ??
    managedEnvironments(project, variables)
      .map(({ path, reason }) => inFolder(path, reason))
      .find(Boolean) ??
    inFolder(conda, 'the active conda environment') ??
    onPath(variables);
  if (found) return found;
  throw new UserError(
    'Found no Python interpreter: no environment is active, the project has no .venv, and none is on PATH. ' +
      'Run PyGuard after the step that installs your packages, or name the interpreter with --python.',
  );
}

function named({ path, reason }: Interpreter, variables: Variables): Interpreter {
  const found = isFolder(path)
    ? inFolder(path, reason)
    : atPath(isAbsolute(path) ? path : findPrograms(path, variables)[0], reason);
  if (found) return found;
  throw new UserError(
    `There is no Python interpreter at ${shown(path)} (${reason}). ` +
      "Create that environment first, or give --python an executable or an environment's folder.",
  );
}

function inFolder(folder: string | undefined, reason: string): Interpreter | undefined {
  if (!folder || !isFolder(folder)) return undefined;
  return atPath(EXECUTABLES.map((name) => join(folder, name)).find(isPresent), reason);
}

function atPath(path: string | undefined, reason: string): Interpreter | undefined {
  if (!path || !isPresent(path)) return undefined;
  if (!isFile(path)) throw new BaseInterpreterGone({ path, reason });
  return { path, reason };
}

/** Also true of a link that leads nowhere. */
function isPresent(path: string): boolean {
  try {
    lstatSync(path);
    return true;
  } catch {
    return false;
  }
}

/** Outside Windows, `python` may still be Python 2. On Windows, `python3` may be a stub that opens the app store. */
function onPath(variables: Variables): Interpreter | undefined {
  const [path] = (WINDOWS ? ['python', 'python3'] : ['python3', 'python']).flatMap((name) =>
    findPrograms(name, variables),
  );
  return path === undefined ? undefined : { path, reason: 'first on PATH' };
}
