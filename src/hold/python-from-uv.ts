import { UserError } from '../base/errors.js';
import type { Variables } from '../base/runtime.js';
import { findPrograms } from '../io/paths.js';
import { describeFailure, runProcess } from '../io/process.js';
import type { Hold } from './held-versions.js';

const DOWNLOAD_SECONDS = 300;

/** The hold runs on Python. A job that has none yet leaves it to uv, which would fetch the baseline's next anyway. */
export async function pythonFromUv({ marker = '' }: Hold, variables: Variables): Promise<string> {
  const [uv] = findPrograms('uv', variables);
  if (!uv) throw new UserError('the job has neither Python nor uv yet. Set up one of them before this step');
  const version = /python_version == "([\d.]+)"/.exec(marker)?.[1] ?? '3';
  const script = 'import sys; print(getattr(sys, "_base_executable", sys.executable))';
  const command = [uv, 'run', '--quiet', '--no-project', '--python', version, 'python', '-I', '-c', script];
  const result = await runProcess(command, { variables, seconds: DOWNLOAD_SECONDS });
  if (result.status !== 0) throw new UserError(`uv found no Python ${version}: it ${describeFailure(result)}`);
  return result.stdout.trim();
}
