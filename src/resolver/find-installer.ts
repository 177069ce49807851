import type { Variables } from '../base/runtime.js';
import type { Environment } from '../environment/environment.js';
import type { Indexes } from './indexes.js';
import type { Installer, InstallerProgram } from './installer.js';
import { findPip, ownPipVersion } from './pip/pip-installer.js';
import { findUv } from './uv/uv-installer.js';

/** uv when it is present, unless pip is preferred and the environment has one. Otherwise any pip. */
export function findInstaller(
  environment: Environment,
  indexes: Indexes,
  variables: Variables,
  preferred: Installer['name'] = 'uv',
): InstallerProgram | undefined {
  const takesOwnPip = preferred === 'pip' && ownPipVersion(environment) !== undefined;
  const uv = takesOwnPip ? undefined : findUv(indexes, variables);
  return uv ?? findPip(environment, indexes, variables);
}
