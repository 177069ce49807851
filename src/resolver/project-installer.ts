import { UserError } from '../base/errors.js';
import type { Variables } from '../base/runtime.js';
import type { Uses } from '../config/context.js';
import type { Environment } from '../environment/environment.js';
import type { Inspection } from '../environment/inspection.js';
import type { ProcessOptions } from '../io/process.js';
import type { Project } from '../project/project.js';
import { findInstaller } from './find-installer.js';
import { findIndexes } from './indexes.js';
import type { Resolver } from './installer.js';
import { createPackageInstaller, type PackageInstaller } from './package-installer.js';

type Limits = Pick<ProcessOptions, 'seconds' | 'signal'>;

/** The installer for a project's environment: `preferred`, or the one that put most of the packages there. */
export function installerFor(
  { variables, projectFolder }: Uses<'variables' | 'projectFolder'>,
  { project, inspection: { environment } }: { readonly project: Project; readonly inspection: Inspection },
  folder: string,
  { preferred, limits }: { readonly preferred?: 'uv'; readonly limits?: Limits } = {},
): PackageInstaller {
  const installers = [...environment.distributions.values()].map(({ installer }) => installer);
  const mostUsed = installers.filter((name) => name === 'uv').length > installers.length / 2 ? 'uv' : 'pip';
  const { installer, indexes } = withLimits(
    resolverFor(project, environment, variables, preferred ?? mostUsed),
    limits,
  );
  return createPackageInstaller(installer, indexes, project, { project: projectFolder, folder });
}

/** uv or pip, set up for the project's indexes and for the environment's interpreter. */
export function resolverFor(
  project: Project,
  environment: Environment,
  variables: Variables,
  preferred?: 'uv' | 'pip',
): Resolver {
  const indexes = findIndexes(project, variables, environment.prefix);
  const installer = findInstaller(environment, indexes, variables, preferred);
  if (!installer) throw new UserError('Found neither uv nor pip. Put one of them on PATH.');
  return { installer, indexes, python: environment.executable, markers: environment.markers };
}

/** The same resolver, ended by a signal or after a shorter time. */
export function withLimits(resolver: Resolver, limits: Limits | undefined): Resolver {
  const { installer } = resolver;
  if (!limits) return resolver;
  return { ...resolver, installer: { ...installer, ...limits, seconds: Math.min(installer.seconds, limits.seconds) } };
}
