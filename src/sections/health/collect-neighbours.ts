import { existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readBytes } from '../../io/files.js';
import { findPrograms, isInside, realPath } from '../../io/paths.js';
import type { Environment } from '../../environment/environment.js';
import type { Variables } from '../../base/runtime.js';
import { scriptsFolder } from '../../environment/activation.js';

/** The interpreter of the `pip` on `PATH`, where a user who types `pip` would expect the inspected one and not get it. */
export function otherPip({ executable, venv, distributions }: Environment, variables: Variables): string | undefined {
  // An environment without pip is run by another installer, so nobody types it there.
  const [pip] = distributions.has('pip') ? findPrograms('pip', variables) : [];
  const home = realPath(dirname(executable));
  if (!pip || realPath(dirname(pip)) === home) return undefined;
  const start = statSync(pip).size < 4096 ? (readBytes(pip)?.toString() ?? '') : '';
  const owner = /^(?:#!|'''exec' ["']?)(\/.*?\/(?:python|pypy)[\d.]*t?)(?:["'\s]|$)/m.exec(start)?.[1];
  if (!owner || owner.includes(' python') || realPath(dirname(owner)) === home) return undefined;

  const isVirtual = existsSync(join(dirname(dirname(owner)), 'pyvenv.cfg'));
  if (!venv && !isVirtual && realPath(owner) === realPath(executable)) return undefined;
  // The system's pip beside an environment that was never activated is the usual state of things.
  const [python] = ['python3', 'python'].flatMap((name) => findPrograms(name, variables));
  const isActive = [python && dirname(python), variables.VIRTUAL_ENV && scriptsFolder(variables.VIRTUAL_ENV)].some(
    (folder) => folder && realPath(folder) === home,
  );
  return isActive || isVirtual ? owner : undefined;
}

/** The project's `.venv` or `venv`, where the inspected environment is not one of the project's. */
export function otherEnvironment({ prefix }: Environment, project: string): string | undefined {
  const own = ['.venv', 'venv'].filter((name) => existsSync(join(project, name, 'pyvenv.cfg')));
  return isInside(project, prefix) || own.some((name) => realPath(join(project, name)) === prefix) ? undefined : own[0];
}
