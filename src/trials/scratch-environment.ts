import { join } from 'node:path';
import { UserError } from '../base/errors.js';
import { scriptsFolder } from '../environment/activation.js';
import type { Environment } from '../environment/environment.js';
import { listFolder, WINDOWS } from '../io/paths.js';
import { describeFailure, type ProcessOptions, runProcess } from '../io/process.js';

/** Creates an empty virtual environment on the inspected interpreter, and returns its Python. */
export async function createEnvironment(
  { executable }: Pick<Environment, 'executable'>,
  folder: string,
  options: ProcessOptions,
): Promise<string> {
  const result = await runProcess([executable, '-I', '-m', 'venv', '--without-pip', folder], options);
  if (result.status !== 0) {
    throw new UserError(`Could not create a scratch environment: Python ${describeFailure(result)}.`);
  }
  return join(scriptsFolder(folder), WINDOWS ? 'python.exe' : 'python');
}

/** The site folder of a virtual environment that `createEnvironment` made. */
export function siteFolder(prefix: string): string {
  const lib = join(prefix, 'lib');
  return WINDOWS ? join(prefix, 'Lib', 'site-packages') : join(lib, listFolder(lib)[0] ?? '', 'site-packages');
}
