import { unique } from '../../../base/collections.js';
import type { Variables } from '../../../base/runtime.js';
import { formatRequirement, type Requirement } from '../../../packaging/requirement.js';
import { table } from '../../lenient.js';
import type { LockUpdate } from '../../locks/lock-update.js';
import type { UvLock } from './uv-model.js';

/** A leg of a matrix sets these to resolve otherwise than the project does. The lock records each under this option. */
const MODES = { UV_RESOLUTION: 'resolution-mode', UV_PRERELEASE: 'prerelease-mode', UV_FORK_STRATEGY: 'fork-strategy' };

/** The variables under which uv resolves in the project's own way, apart from those in `kept`. */
export function withoutModes(kept: readonly string[] = []): Variables {
  return Object.fromEntries(Object.keys(MODES).flatMap((name) => (kept.includes(name) ? [] : [[name, undefined]])));
}

/** Before 0.10.8, uv drops the range of `--upgrade-package` beside `--upgrade`. So each package is named instead. */
export function upgradeFlags(constraints: readonly Requirement[], locked: readonly string[]): string[] {
  if (!constraints.length) return ['--upgrade'];
  const free = unique(locked).filter((name) => constraints.every((item) => item.name !== name));
  return [...constraints.map(formatRequirement), ...free].flatMap((line) => ['--upgrade-package', line]);
}

export function uvUpdate(cwd: string, script: string | undefined, { root, document }: UvLock): LockUpdate {
  const options = table(document.options);
  const target = script ? ['--script', script] : [];
  const modeVariables = Object.entries(MODES).flatMap(([name, option]) => (option in options ? name : []));
  // A job sets the first two to keep its lock as it is.
  const variables = { UV_LOCKED: undefined, UV_FROZEN: undefined, ...withoutModes(modeVariables) };
  // uv installs nothing from a lock that lacks a member of the workspace. The trials then fill an empty environment.
  const install = {
    command: ['uv', 'sync', '--frozen'],
    fallbackCommand: ['uv', 'venv', '--allow-existing', '--directory', root],
  };
  return {
    modeVariables,
    steps: (constraints, locked) => [
      { command: ['uv', 'lock', ...target, ...upgradeFlags(constraints, locked)], cwd, variables },
      { command: ['uv', 'lock', ...target, '--locked'], cwd, variables },
    ],
    install: script ? undefined : { ...install, cwd, variables },
  };
}
