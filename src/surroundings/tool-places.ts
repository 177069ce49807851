// Finds the environments of the tools that a command has used: from its Pythons, and from its text for what no observer sees.
import { statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { unique, uniqueBy } from '../base/collections.js';
import type { Variables } from '../base/runtime.js';
import { scriptsFolder } from '../environment/activation.js';
import { readIfFile } from '../io/files.js';
import { findPrograms, isFile, isFolder, listFolder, pathsIn, realPath } from '../io/paths.js';
import { type ProcessOptions, runProcess } from '../io/process.js';
import { interpreterOf } from '../io/shebang.js';
import { splitWords } from '../io/shell-words.js';
import { RUNNER_MODULES } from '../runners/runner-table.js';
import type { PythonProcess } from '../testing/test-run.js';
import { startedPrograms, type ToolLaunch, toolLaunches } from './tool-launches.js';

export interface ToolPlace {
  /** The name of its program. */
  readonly name: string;
  /** A `hook` is one of pre-commit's, and a `program` is pre-commit itself or what uv or pipx has installed on its own. */
  readonly kind: 'runner' | 'program' | 'hook' | 'installer';
  /** Its environment's folder or Python. uv needs none. */
  readonly python?: string;
  /** Nothing else is installed there. */
  readonly isAlone?: boolean;
}

/** What is known of a command or a job that has run. */
export interface ToolUse {
  readonly processes: readonly PythonProcess[];
  readonly script: string;
  readonly options: ProcessOptions & { readonly cwd: string };
}

export async function findToolPlaces({ processes, script, options }: ToolUse): Promise<ToolPlace[]> {
  const { variables, cwd } = options;
  const tested = processes.flatMap(({ isTest, prefix }) => (isTest ? prefix : []));
  const observed = processes.flatMap((process) => (process.isInTest ? [] : (placeOfProcess(process) ?? [])));
  const text = withCalledScripts(script, cwd);
  const launched: ToolPlace[] = [];
  for (const launch of uniqueBy(toolLaunches(text), ({ name }) => name)) {
    const python = observed.some(({ name }) => name === launch.name) ? undefined : await launchedIn(launch, options);
    if (python) launched.push(placeOf(launch.name, python, true));
  }
  const named = unique(startedPrograms(text)).flatMap((word) => placeOfProgram(word, variables) ?? []);
  return uniqueBy([...observed, ...launched, ...named], ({ name, kind }) => `${name} ${kind}`).filter(
    ({ python = '', isAlone }) => !(isAlone && tested.includes(python)),
  );
}

function placeOf(name: string, python: string, isAlone: boolean): ToolPlace {
  return { name, python, isAlone, kind: RUNNER_MODULES.includes(name) ? 'runner' : 'program' };
}

const isKnownTool = (name: string): boolean => [...RUNNER_MODULES, 'pre-commit'].includes(name);
const hasScript = (prefix: string, name: string): boolean =>
  listFolder(scriptsFolder(prefix)).some(
    (file) => basename(file, '.exe') === name && !/^(?:python|pip[\d.]*$)/.test(name),
  );

function isOfOneTool(prefix: string): boolean {
  const hasReceipt = ['pipx_metadata.json', 'uv-receipt.toml'].some((name) => isFile(join(prefix, name)));
  return hasReceipt || /[\\/](?:archive|environments)-v\d+[\\/]/.test(prefix);
}

function placeOfProcess({ program = '', prefix, executable, isUnderRunner }: PythonProcess): ToolPlace | undefined {
  const name = { noxfile: 'nox', pre_commit: 'pre-commit' }[program] ?? program;
  if (!isFolder(prefix)) return undefined;
  if (basename(prefix).startsWith('py_env-')) {
    return hasScript(prefix, name) ? { name, kind: 'hook', python: prefix, isAlone: true } : undefined;
  }
  if (isOfOneTool(prefix)) return hasScript(prefix, name) ? placeOf(name, prefix, true) : undefined;
  // What a runner installs is the project's business, and its pip comes with its virtualenv.
  if (isUnderRunner) return undefined;
  if (/^pip\d?$/.test(name)) return { name: 'pip', kind: 'installer', python: executable };
  return isKnownTool(name) ? placeOf(name, executable, false) : undefined;
}

function placeOfProgram(word: string, variables: Variables): ToolPlace | undefined {
  const name = basename(word).replace(/^pip[\d.]+$/, 'pip');
  const [path] = findPrograms(name, variables);
  if (name === 'uv' || name === 'uvx') return path ? { name: 'uv', kind: 'installer' } : undefined;
  const prefix = path && dirname(dirname(realPath(path)));
  if (prefix && name !== 'pipx' && isOfOneTool(prefix) && hasScript(prefix, name)) return placeOf(name, prefix, true);
  // A shim, as pyenv has them, leads to the same environment as that of Python does.
  const python = (path && interpreterOf(path)) ?? findPrograms('python', variables)[0];
  if (!python) return undefined;
  if (name === 'pip') return { name, kind: 'installer', python };
  return isKnownTool(name) ? placeOf(name, python, false) : undefined;
}

function withCalledScripts(script: string, cwd: string): string {
  const files = [...(script.match(/[\w./-]+\.(?:ba)?sh\b/g) ?? []), ...(/\bmake\b/.test(script) ? ['Makefile'] : [])];
  return [script, ...unique(files).map((file) => readIfFile(resolve(cwd, file)))].join('\n');
}

/** Nothing is fetched here, so a launch that has never run has no environment. */
async function launchedIn(
  { launcher, options: flags, word, name }: ToolLaunch,
  options: ProcessOptions,
): Promise<string | undefined> {
  const answerOf = async (...command: string[]): Promise<string> => {
    const { status, stdout } = await runProcess(command, options);
    return status === 0 ? stdout.trim() : '';
  };
  const words = splitWords(`${flags.replace('--spec', '--from')} ${word}`);
  if (!words || words.some((item) => item.includes('$'))) return undefined;
  if (launcher === 'pipx run') {
    const cache = await answerOf('pipx', 'environment', '--value', 'PIPX_VENV_CACHEDIR');
    const own = (cache ? pathsIn(cache) : []).filter((prefix) => hasScript(prefix, name));
    const [newest] = own.sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs);
    // Otherwise pipx has left the work to uv.
    if (newest) return realPath(newest);
  }
  const requirement = words.pop()?.replace('@latest', '').replace('@', '==') ?? name;
  const source = words.some((item) => item.startsWith('--from')) ? [] : ['--from', requirement];
  const question = ['python', '-I', '-c', 'import sys; print(sys.prefix)'];
  const prefix = await answerOf('uv', 'tool', 'run', '--offline', ...words, ...source, ...question);
  return prefix && hasScript(prefix, name) ? realPath(prefix) : undefined;
}
