// How the observer gets into the command's Pythons. `PYTHONPATH` reaches them all, but a project can feel it: a default
// such as `PYTHONPATH ?= src` no longer applies. So it is set only where nothing can read it before a Python does.
import { readFileSync, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { isCi, type StreamedProgram, type Variables } from '../base/runtime.js';
import { findPrograms, isFile } from '../io/paths.js';
import { projectTree } from '../io/project-tree.js';
import { ignoresPythonPath, interpreterOf } from '../io/shebang.js';
import { RUNNER_MODULES } from '../runners/runner-table.js';

export interface ObserverEntry {
  readonly setsPythonPath: boolean;
  /** Each Python takes the observer off `PYTHONPATH` again, before the project's code runs. */
  readonly isHidden: boolean;
  /** The Pythons whose environments get a .pth file while the command runs. On a person's machine there are none. */
  readonly startupPythons: readonly string[];
  /** A runner ignores `PYTHONPATH` itself, and has to be told to pass it on. */
  readonly hasIsolatedRunner: boolean;
}

/** A project that is too large to look through is taken to read the variable. */
const MOST_FILES = 20_000;
const LARGEST_FILE = 1 << 20;
const NEVER_RUN = /\.(?:md|rst|html|css|svg|png|jpe?g|gif|ico|pdf|po|mo|csv|whl|gz|zip|so|pyc|lock)$/i;

const PYTHON_PROGRAM = /^(?:python[\d.]*|pypy\d*|pytest|py\.test|coverage|tox|nox|hatch)(?:\.exe)?$/;
const HARMLESS_PROGRAM = /^(?:cd|echo|tee|true)$/;
const ISOLATED_PYTHON = /\b(?:python|pypy)\S* (?:-\S+ )*?-[a-zA-Z]*[EIS]/;

/** Whether any file of a folder that could be run or read as settings has the word `PYTHONPATH`. */
export function mentionsPythonPath(folder: string): boolean {
  let count = 0;
  for (const { path, entry } of projectTree(folder)) {
    if (entry.isDirectory() || NEVER_RUN.test(entry.name)) continue;
    if (++count > MOST_FILES || hasTheWord(path)) return true;
  }
  return false;
}

function hasTheWord(path: string): boolean {
  try {
    return isFile(path) && statSync(path).size <= LARGEST_FILE && readFileSync(path).includes('PYTHONPATH');
  } catch {
    return false;
  }
}

export interface EntryFacts {
  /** The command as it is written, and the program that runs it. */
  readonly line: string;
  readonly program: Pick<StreamedProgram, 'cwd' | 'variables'>;
  readonly isMentionedInProject: boolean;
  /** The Python of the inspected environment, where it exists yet. */
  readonly python?: string;
}

export function chooseEntry({ line, program, isMentionedInProject, python }: EntryFacts): ObserverEntry {
  const { cwd, variables } = program;
  const outsideFiles = [...line.split(/[\s"'=;&|]+/), variables.BASH_ENV, variables.UV_ENV_FILE, variables.MAKEFILES];
  const isRead =
    isMentionedInProject ||
    [line, ...Object.values(variables)].some((text) => text?.includes('PYTHONPATH')) ||
    outsideFiles.some((word) => word && hasTheWord(resolve(cwd, word)));
  const runners = RUNNER_MODULES.flatMap((name) => findPrograms(name, variables).slice(0, 1));
  const isIsolated = ISOLATED_PYTHON.test(line) || /\bpipx run\b/.test(line) || runners.some(ignoresPythonPath);
  if (!isRead) return { setsPythonPath: true, isHidden: false, startupPythons: [], hasIsolatedRunner: isIsolated };

  const pythons = [python, ...findPrograms('python', variables).slice(0, 1), ...runners.map(interpreterOf)];
  return {
    setsPythonPath: startsOnlyPython(line, variables),
    isHidden: true,
    startupPythons: isCi(variables) ? pythons.flatMap((path) => path ?? []) : [],
    hasIsolatedRunner: false,
  };
}

/** Whether each command of a line is a Python that hides the observer before anything reads `PYTHONPATH`. */
function startsOnlyPython(line: string, variables: Variables): boolean {
  if (/PYTHONPATH|env-file|\$\(|`/.test(line) || ISOLATED_PYTHON.test(line) || variables.UV_ENV_FILE) return false;
  const commands = line
    .replace(/'[^']*'|"[^"]*"/g, (quoted) => quoted.slice(1, -1).replace(/[\s;&|]/g, '_'))
    .replace(/\d?>&\d|\\\n/g, ' ')
    .split(/[;&|\n]+/)
    .map((command) => command.split(/\s+/).filter((word) => word && !/^\w+=/.test(word)));
  return commands.every((words) => {
    const [first = 'true', second] = words;
    const isLauncher = first === 'uvx' || (['uv', 'poetry', 'pdm'].includes(first) && second === 'run');
    const programs = (isLauncher ? words : [first]).filter((word) => PYTHON_PROGRAM.test(basename(word)));
    const isIsolated = programs.flatMap((name) => findPrograms(name, variables).slice(0, 1)).some(ignoresPythonPath);
    return HARMLESS_PROGRAM.test(first) || (programs.length > 0 && !isIsolated && !words.includes('make'));
  });
}
