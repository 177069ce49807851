import { exec } from '@actions/exec';
import type { StreamedProgram } from '../base/runtime.js';

/** Runs the project's tests in the Action. It is silent, since their output reaches the log only once it is masked. */
export function runToEnd({ command, cwd, variables, verbatim, onOutput }: StreamedProgram): Promise<number> {
  const [program = '', ...args] = command;
  const defined = Object.entries(variables).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, value] as const],
  );
  return exec(`"${program}"`, args, {
    cwd,
    env: Object.fromEntries(defined),
    input: Buffer.alloc(0),
    silent: true,
    ignoreReturnCode: true,
    windowsVerbatimArguments: verbatim,
    listeners: {
      stdout: (chunk) => onOutput('stdout', chunk),
      stderr: (chunk) => onOutput('stderr', chunk),
    },
  });
}
