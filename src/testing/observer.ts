// Sets up the observer of `python/` for one run, in a scratch folder, and reads what it writes there.
import { closeSync, copyFileSync, mkdirSync, openSync, readFileSync, readSync, statSync, writeFileSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import * as v from 'valibot';
import { unique } from '../base/collections.js';
import type { StreamedProgram, Variables } from '../base/runtime.js';
import { safeJson } from '../base/text.js';
import {
  placeStartupFile,
  removeStartupFiles,
  RUN_VARIABLE,
  startupLine,
  startupLineFor,
} from '../environment/startup-file.js';
import { pythonLiteral } from '../environment/target.js';
import { withCleanUp } from '../io/interrupts.js';
import { tryJson } from '../io/json.js';
import { listFolder, pathsIn } from '../io/paths.js';
import { passOnVariable, RUNNER_MODULES, RUNNER_VARIABLES } from '../runners/runner-table.js';
import type { EventFile } from './observed-run.js';
import type { ObserverEntry } from './observer-entry.js';
import type { Selection } from './test-run.js';

/** The bundler ships each file that is named in this way, and puts its path in place of the URL. */
const MODULES = {
  'sitecustomize.py': new URL('../environment/python/sitecustomize.py', import.meta.url),
  'pyguard_children.py': new URL('./python/pyguard_children.py', import.meta.url),
  'pyguard_inputs.py': new URL('./python/pyguard_inputs.py', import.meta.url),
  'pyguard_machine.py': new URL('./python/pyguard_machine.py', import.meta.url),
  'pyguard_observer.py': new URL('./python/pyguard_observer.py', import.meta.url),
  'pyguard_pytest.py': new URL('./python/pyguard_pytest.py', import.meta.url),
  'pyguard_session.py': new URL('./python/pyguard_session.py', import.meta.url),
  'pyguard_trial.py': new URL('./python/pyguard_trial.py', import.meta.url),
  'pyguard_unittest.py': new URL('./python/pyguard_unittest.py', import.meta.url),
  'pyguard_warnings.py': new URL('./python/pyguard_warnings.py', import.meta.url),
  'pyguard_watch.py': new URL('./python/pyguard_watch.py', import.meta.url),
};

const VARIABLES = v.record(v.string(), v.string());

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
  readonly reportsFilteredWarnings?: boolean;
  /** Each file of the folder `of` is copied to the same place below `to`, before Python first changes it. */
  readonly keepsOriginals?: { readonly of: string; readonly to: string };
}

interface ObserverRequest {
  readonly isHidden: boolean;
  readonly trial?: TrialRequest;
  /** Asks for the libraries and programs that are used. A trial always tells them. */
  readonly notesMachine?: boolean;
  /** For a whole job: the programs whose command lines are kept, and whether new environments get a .pth file. */
  readonly watch?: { readonly checkers: readonly string[]; readonly spreads: boolean };
}

export function writeObserver(folder: string, request: ObserverRequest): void {
  mkdirSync(join(folder, 'events'));
  for (const [name, source] of Object.entries(MODULES)) copyFileSync(source, join(folder, name));
  const ofRunners = { runnerModules: RUNNER_MODULES, runnerVariables: RUNNER_VARIABLES };
  writeFileSync(join(folder, 'request.txt'), pythonLiteral({ ...request, ...ofRunners }));
}

/** Runs an action while the observer is in an empty folder, and in the environments that `entry` names. */
export function withObserver<T>(
  folder: string,
  { entry, trial, notesMachine }: Pick<ObserverRequest, 'trial' | 'notesMachine'> & { readonly entry: ObserverEntry },
  action: () => Promise<T>,
): Promise<T> {
  writeObserver(folder, { trial, notesMachine, isHidden: entry.isHidden });
  if (trial) {
    // This file names the folder itself, to reach a Python without the job's variables. Python reads it in the locale's encoding.
    const line = startupLine(safeJson(folder)).replace(/[^ -~]/gu, pythonEscape);
    writeFileSync(join(trial.site, 'pyguard-trial.pth'), `${line}\n`);
  }
  const placed = entry.startupPythons.flatMap((python) =>
    placeStartupFile(python, `${basename(folder)}.pth`, startupLineFor(RUN_VARIABLE)),
  );
  return withCleanUp(() => removeStartupFiles(placed), action);
}

function pythonEscape(character: string): string {
  return `\\U${(character.codePointAt(0) ?? 0).toString(16).padStart(8, '0')}`;
}

/** The variables under which the Pythons of a command load the observer. */
export function observedVariables(
  { cwd, variables }: Pick<StreamedProgram, 'cwd' | 'variables'>,
  { setsPythonPath, hasIsolatedRunner }: ObserverEntry,
  folder: string,
): Variables {
  return {
    ...variables,
    // The job's own folders would not have reached the runner's environments, and must not now.
    ...(hasIsolatedRunner && !variables.PYTHONPATH && passOnVariable('PYTHONPATH', cwd, variables)),
    ...(setsPythonPath && { PYTHONPATH: [folder, variables.PYTHONPATH].filter(Boolean).join(delimiter) }),
    // PyGuard itself may have been started by a test that another PyGuard watches.
    PYGUARD_SESSION: undefined,
    // By this, a process is also known as the command's once the command has ended.
    [RUN_VARIABLE]: folder,
  };
}

/** Each call of the function returned gives the variables of the Pythons that have started since the last one. */
export function followVariables(folder: string): () => Variables[] {
  const file = join(folder, 'variables.jsonl');
  let position = 0;
  return () => {
    const size = statSync(file, { throwIfNoEntry: false })?.size ?? 0;
    if (size <= position) return [];
    const bytes = Buffer.alloc(size - position);
    const descriptor = openSync(file, 'r');
    try {
      readSync(descriptor, bytes, { position });
    } finally {
      closeSync(descriptor);
    }
    const end = bytes.lastIndexOf('\n') + 1;
    position += end;
    const lines = unique(bytes.toString('utf8', 0, end).split('\n'));
    return lines.map((line) => tryJson(line)).filter((value) => v.is(VARIABLES, value));
  };
}

/** The events of each process, as text, in the order in which the processes started. */
export function readEventFiles(folder: string): EventFile[] {
  return pathsIn(join(folder, 'events'), (name) => name.endsWith('.jsonl')).map((path) => ({
    name: basename(path, '.jsonl'),
    text: readFileSync(path, 'utf8'),
    writtenAt: statSync(path).mtimeMs,
  }));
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
