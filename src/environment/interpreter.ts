import { spawnSync } from 'node:child_process';
import { lstatSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { UserError } from '../base/errors.js';
import type { Folders, Variables } from '../base/runtime.js';
import { displayPath, findPrograms, isAppAlias, isFile, isFolder, WINDOWS } from '../io/paths.js';
import { MANAGERS } from '../project/manager-table.js';
import { uvEnvironmentFolders } from '../project/managers/uv/uv-environment.js';

export interface Interpreter {
  readonly path: string;
  /** Why this one was chosen. */
  readonly reason: string;
}

export interface InterpreterSearch extends Folders {
  readonly variables: Variables;
  /** The user's choice, and the flag, input or file that it came from. */
  readonly given?: Interpreter;
}

const EXECUTABLES = ['bin/python', 'bin/python3', 'Scripts/python.exe', 'python.exe', 'bin/pypy3'];

/** An environment whose interpreter is there in name only, because its base Python was moved or removed. */
export class BaseInterpreterGone extends UserError {
  constructor(readonly interpreter: Interpreter) {
    super(
      `${displayPath(interpreter.path)} (${interpreter.reason}) links to a Python that is gone. ` +
        'Create the environment again, or name another with --python.',
    );
  }
}

/** The order is that of docs/environments.md. */
export function findInterpreter(search: InterpreterSearch): Interpreter {
  const { projectFolder, variables, given } = search;
  if (given) return requireInterpreter(given, variables);
  if (variables.VIRTUAL_ENV) {
    return requireInterpreter({ path: resolve(variables.VIRTUAL_ENV), reason: 'VIRTUAL_ENV' }, variables);
  }
  const conda = variables.CONDA_PREFIX;
  const isBase = variables.CONDA_DEFAULT_ENV === 'base';
  const uv = uvEnvironmentFolders(search, variables);
  const found =
    inFolder(uv.named, 'UV_PROJECT_ENVIRONMENT') ??
    inFolder(join(projectFolder, '.venv'), "the project's .venv") ??
    inFolder(join(projectFolder, 'venv'), "the project's venv") ??
    inFolder(uv.ofWorkspace, "the workspace's .venv") ??
    // conda activates `base` in every shell, so an environment that the project's package manager keeps comes first.
    inFolder(isBase ? undefined : conda, 'the active conda environment') ??
    managedEnvironment(projectFolder, variables) ??
    inFolder(conda, 'the active conda environment') ??
    onPath(variables);
  if (found) return found;
  throw new UserError(
    'Found no Python interpreter: no environment is active, the project has no .venv, and none is on PATH. ' +
      'Run PyGuard after the step that installs your packages, or name the interpreter with --python.',
  );
}

function managedEnvironment(projectFolder: string, variables: Variables): Interpreter | undefined {
  return MANAGERS.flatMap(({ name, environmentFolders }) =>
    (environmentFolders?.(projectFolder, variables) ?? []).map((folder) =>
      inFolder(folder, `the environment that ${name} keeps`),
    ),
  ).find(Boolean);
}

function requireInterpreter({ path, reason }: Interpreter, variables: Variables): Interpreter {
  const found = isFolder(path)
    ? inFolder(path, reason)
    : atPath(isAbsolute(path) ? path : findPrograms(path, variables)[0], reason);
  if (found) return found;
  throw new UserError(
    `There is no Python interpreter at ${displayPath(path)} (${reason}). ` +
      "Create that environment first, or give --python an executable or an environment's folder.",
  );
}

function inFolder(folder: string | undefined, reason: string): Interpreter | undefined {
  if (!folder || !isFolder(folder)) return undefined;
  return atPath(EXECUTABLES.map((name) => join(folder, name)).find(existsEvenAsBrokenLink), reason);
}

function atPath(path: string | undefined, reason: string): Interpreter | undefined {
  if (!path || !existsEvenAsBrokenLink(path)) return undefined;
  if (!isFile(path) && !isAppAlias(path)) throw new BaseInterpreterGone({ path, reason });
  return { path, reason };
}

/** Also true of a link that leads nowhere. */
function existsEvenAsBrokenLink(path: string): boolean {
  try {
    lstatSync(path);
    return true;
  } catch {
    return false;
  }
}

/** Outside Windows, `python` may still be Python 2. On Windows, an alias may only open the app store. */
function onPath(variables: Variables): Interpreter | undefined {
  const starts = (alias: string): boolean =>
    spawnSync(alias, ['-I', '-S', '-c', 'pass'], { env: variables, stdio: 'ignore', timeout: 30_000 }).status === 0;
  const path = (WINDOWS ? ['python', 'python3'] : ['python3', 'python'])
    .flatMap((name) => findPrograms(name, variables))
    .find((found) => !isAppAlias(found) || starts(found));
  return path === undefined ? undefined : { path, reason: 'first on PATH' };
}
