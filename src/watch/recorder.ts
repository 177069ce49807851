// Starts to record what the later steps of a job run, in a folder that only the job's user can read.
import { appendFileSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { Dictionary } from '../base/collections.js';
import type { Variables } from '../base/runtime.js';
import { placeStartupFile, RUN_VARIABLE, startupLineFor } from '../environment/startup-file.js';
import { findPrograms, realPath, WINDOWS } from '../io/paths.js';
import { interpreterOf } from '../io/shebang.js';
import { RUNNER_MODULES } from '../runners/runner-table.js';
import { mentionsPythonPath } from '../testing/observer-entry.js';
import { writeObserver } from '../testing/observer.js';
import { PYTHON_CHECKERS } from './repeatable.js';
import { STARTUP_FILE, stepHook } from './step-hook.js';
import { WATCH_FOLDER } from './watch-variables.js';

export interface RecorderPlace {
  /** A folder that lasts as long as the job. */
  readonly temporary: string;
  readonly repositoryFolder: string;
  readonly variables: Variables;
  readonly python?: string;
  /** The job has a `BASH_ENV` that stays as it is, and reads the hook from there. */
  readonly keepsBashEnv?: boolean;
  /** A baseline is going to be made from this job. */
  readonly notesMachine?: boolean;
}

export interface Recorder {
  readonly folder: string;
  /** The file that bash must read before each step, and the variables that all steps need. */
  readonly hook: string;
  readonly variables: Dictionary<string>;
}

export function startRecorder(place: RecorderPlace): Recorder {
  const { variables, python, notesMachine } = place;
  const folder = realPath(mkdtempSync(join(place.temporary, WATCH_FOLDER)));
  const isHidden = mentionsPythonPath(place.repositoryFolder);
  writeObserver(folder, { isHidden, notesMachine, watch: { checkers: PYTHON_CHECKERS, spreads: isHidden } });
  mkdirSync(join(folder, 'steps'));
  const hook = join(folder, 'hook.sh');
  const earlier = place.keepsBashEnv ? undefined : variables.BASH_ENV;
  writeFileSync(hook, stepHook({ folder, isHidden, delimiter, earlier }));

  const line = startupLineFor(RUN_VARIABLE);
  writeFileSync(join(folder, STARTUP_FILE), `${line}\n`);
  const onPath = (names: readonly string[]): string[] =>
    names.flatMap((name) => findPrograms(name, variables).slice(0, 1));
  const pythons = [python, ...onPath(['python', 'python3']), ...onPath(RUNNER_MODULES).map(interpreterOf)];
  const placed = pythons.flatMap((path) => (path ? placeStartupFile(path, STARTUP_FILE, line) : []));
  appendFileSync(join(folder, 'placed'), placed.map((path) => `${path}\n`).join(''));

  // A value for the whole job would replace that of a Docker action's image. So it is left to the hook where bash runs the steps.
  const needsPath = (WINDOWS || !onPath(['bash']).length) && (!isHidden || variables.PYTHONPATH);
  const path = [folder, variables.PYTHONPATH].filter(Boolean).join(delimiter);
  return { folder, hook, variables: { [RUN_VARIABLE]: folder, ...(needsPath && { PYTHONPATH: path }) } };
}
