// What a watched job has run, read from the recorder's folder.
import { readFileSync, rmSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Variables } from '../base/runtime.js';
import { removeStartupFiles } from '../environment/startup-file.js';
import { readIfFile } from '../io/files.js';
import { isFile, pathsIn } from '../io/paths.js';
import { readObservations } from '../testing/observed-run.js';
import { followVariables, readEventFiles } from '../testing/observer.js';
import { jobSecrets } from '../testing/secrets/job-secrets.js';
import type { Masker } from '../testing/secrets/masker.js';
import type { TestError, TestRun } from '../testing/test-run.js';
import { STARTUP_FILE } from './step-hook.js';
import { withoutWatch } from './watch-variables.js';

/** A step that bash ran. Its times are in milliseconds since the epoch. */
export interface Step {
  readonly script: string;
  readonly startedIn: string;
  readonly from: number;
}

/** One that ended with an error. A step with its own trap for `EXIT` does not tell that. */
export interface FailedStep extends Step {
  /** The last command that it began. Of a pipeline, that is the last part. */
  readonly command: string;
  /** Its folder and its variables at the end. */
  readonly cwd: string;
  readonly variables: Variables;
  readonly to: number;
}

export interface Recording extends Pick<TestRun, 'processes' | 'sessions' | 'gap'> {
  /** The oldest first. */
  readonly steps: readonly Step[];
  readonly failedSteps: readonly FailedStep[];
  /** Every set of variables that was seen, for the secrets in them. */
  readonly variables: readonly Variables[];
}

/** The error of a test whose process ended before it did. Only a trial can tell a crash from a step's time limit. */
export const CUT_SHORT: TestError = { text: 'The test process ended in this test.', details: [], context: [] };

/** Reads the recording, and deletes all of it that can hold a secret. The masker learns those. */
export function takeRecording(folder: string, masker: Masker): Recording {
  try {
    const steps = pathsIn(join(folder, 'steps'), (name) => name.endsWith('.start'))
      .map(readStep)
      .sort((a, b) => a.from - b.from);
    const failedSteps = steps.filter((step): step is FailedStep => 'command' in step);
    const files = readEventFiles(folder);
    const launches = readObservations(files, (text) => text, CUT_SHORT).sessions.flatMap(({ launch }) => launch ?? []);
    const variables = [...followVariables(folder)(), ...[...failedSteps, ...launches].map((item) => item.variables)];
    masker.add(variables.flatMap((item) => jobSecrets(item)));
    const { processes, sessions, gap } = readObservations(files, masker.mask, CUT_SHORT);
    return { processes, sessions, gap, variables, steps, failedSteps };
  } finally {
    stopRecording(folder);
  }
}

/** Only the copies of temporary environments stay. */
export function stopRecording(folder: string): void {
  const placed = readIfFile(join(folder, 'placed')).split('\n');
  for (const path of pathsIn(folder, (name) => name !== 'environments')) rmSync(path, { recursive: true, force: true });
  removeStartupFiles(placed.filter((path) => basename(path) === STARTUP_FILE));
}

function readStep(startFile: string): Step | FailedStep {
  const [startedIn = '', scriptFile = ''] = readFileSync(startFile, 'utf8').split('\0');
  const from = statSync(startFile).mtimeMs;
  const endFile = startFile.replace(/start$/, 'failed');
  // Without a file of its own, a script has the shell as its name.
  if (!isFile(endFile)) return { startedIn, from, script: scriptFile.endsWith('.sh') ? readIfFile(scriptFile) : '' };

  const [command = '', script = '', cwd = '', ...pairs] = readFileSync(endFile, 'utf8').split('\0');
  const variables = pairs.flatMap((pair) => {
    const split = pair.indexOf('=');
    return split > 0 ? [[pair.slice(0, split), pair.slice(split + 1)] as const] : [];
  });
  const to = statSync(endFile).mtimeMs;
  return { command, script, startedIn, cwd, from, to, variables: withoutWatch(Object.fromEntries(variables)) };
}
