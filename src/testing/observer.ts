// Sets up the observer of `python/` for one run. It lives in a scratch folder, so nothing is written into an environment.
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import type { Variables } from '../base/runtime.js';
import { safeJson } from '../base/text.js';
import { pythonLiteral } from '../environment/target.js';
import { listFolder } from '../io/paths.js';
import { passOnVariables, RUNNER_MODULES, RUNNER_VARIABLES } from '../runners/runner-table.js';
import type { Selection } from './test-run.js';

/** The bundler ships each file that is named in this way, and puts its path in place of the URL. */
const MODULES = {
  'sitecustomize.py': new URL('../environment/python/sitecustomize.py', import.meta.url),
  'pyguard_inputs.py': new URL('./python/pyguard_inputs.py', import.meta.url),
  'pyguard_observer.py': new URL('./python/pyguard_observer.py', import.meta.url),
  'pyguard_pytest.py': new URL('./python/pyguard_pytest.py', import.meta.url),
  'pyguard_runner.py': new URL('./python/pyguard_runner.py', import.meta.url),
  'pyguard_trial.py': new URL('./python/pyguard_trial.py', import.meta.url),
  'pyguard_unittest.py': new URL('./python/pyguard_unittest.py', import.meta.url),
};

/** What pyguard_trial.py needs to know. */
export interface TrialRequest {
  /** The Python that runs the tests, and the one in which pip may install. */
  readonly python: string;
  readonly installerPython: string;
  /** A Python that starts in one of these environments moves to one of those two. */
  readonly prefixes: readonly string[];
  readonly site: string;
  /** The `.dist-info` folders that `site` must have. */
  readonly metadata: readonly string[];
  readonly hasLinks: boolean;
  readonly selection?: Selection;
  /** Asks for the ports that are called, and for the files read that were written between these two times, in seconds. */
  readonly inputsBetween?: readonly [number, number];
}

/** Writes the observer into an empty folder. */
export function installObserver(folder: string, trial: TrialRequest | undefined): void {
  mkdirSync(join(folder, 'events'));
  for (const [name, source] of Object.entries(MODULES)) copyFileSync(source, join(folder, name));
  writeFileSync(
    join(folder, 'request.txt'),
    pythonLiteral({ trial, runnerModules: RUNNER_MODULES, runnerVariables: RUNNER_VARIABLES }),
  );
  if (!trial) return;
  // Unlike PYTHONPATH, a .pth file also reaches a Python that runs with -I or without the job's variables.
  const file = safeJson(join(folder, 'sitecustomize.py'));
  const source = `loaders.SourceFileLoader("", ${file}).get_data(${file})`;
  const line = `import _frozen_importlib_external as loaders; exec(${source}, {"__file__": ${file}, "__name__": ""})`;
  // Python reads a .pth file in the locale's encoding.
  writeFileSync(join(trial.site, 'pyguard-trial.pth'), `${line.replace(/[^ -~]/gu, pythonEscape)}\n`);
}

function pythonEscape(character: string): string {
  return `\\U${(character.codePointAt(0) ?? 0).toString(16).padStart(8, '0')}`;
}

/** The variables under which each Python of a command loads the observer. */
export function withObserver(variables: Variables, folder: string): Variables {
  return {
    ...variables,
    // A runner that is started with -I does not load the observer, and must be told. The job's own folders stay out.
    ...passOnVariables(variables.PYTHONPATH ? [] : ['PYTHONPATH'], variables),
    PYTHONPATH: [folder, variables.PYTHONPATH].filter(Boolean).join(delimiter),
    // PyGuard itself may have been started by a test that another PyGuard watches.
    PYGUARD_SESSION: undefined,
    // By this, or else by PYTHONPATH, a process is known as the command's once the command has ended.
    PYGUARD_RUN: basename(folder),
  };
}

/** The events of each process, as text, in the order in which the processes started. */
export function readEventFiles(folder: string): { name: string; text: string }[] {
  return listFolder(join(folder, 'events'))
    .filter((file) => file.endsWith('.jsonl'))
    .map((file) => ({ name: basename(file, '.jsonl'), text: readFileSync(join(folder, 'events', file), 'utf8') }));
}

/** The test processes that have finished their tests and begun to exit, but are still there. */
export function exitingProcesses(folder: string): number[] {
  return listFolder(join(folder, 'events'))
    .filter((file) => file.endsWith('.exiting'))
    .map((file) => parseInt(file, 10))
    .filter(isAlive);
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
