import { formatRequirement, type Requirement } from '../../../packaging/requirement.js';
import type { LockUpdate } from '../../locks/lock-update.js';

/** uv and pip-compile both take a range with this flag, and record it nowhere. */
export function upgradeFlags(constraints: readonly Requirement[]): string[] {
  return ['--upgrade', ...constraints.flatMap((item) => ['--upgrade-package', formatRequirement(item)])];
}

export function uvUpdate(cwd: string, script: string | undefined): LockUpdate {
  const target = script ? ['--script', script] : [];
  // A job sets these to keep its lock as it is.
  const variables = { UV_LOCKED: undefined, UV_FROZEN: undefined };
  return {
    steps: (constraints) => [
      { command: ['uv', 'lock', ...target, ...upgradeFlags(constraints)], cwd, variables },
      { command: ['uv', 'lock', ...target, '--locked'], cwd, variables },
    ],
    install: script ? undefined : { command: ['uv', 'sync', '--frozen'], cwd, variables },
  };
}
