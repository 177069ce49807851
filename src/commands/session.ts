import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { anchored, type Configuration, type Layer, mergeLayers, variableLayer } from '../config/layers.js';
import { fileLayers, type SettingsSource } from '../config/settings-files.js';
import { secondsOf } from '../config/values.js';
import { requireText } from '../io/files.js';
import type { Network } from '../io/http-types.js';
import { ancestors, isFolder, isInside, realPath, shown } from '../io/paths.js';
import { UserError } from '../base/errors.js';
import type { Section } from '../report/rules.js';
import type { Runtime } from '../base/runtime.js';
import { projectFiles, type ProjectFiles } from '../project/project-files.js';

/** One run of PyGuard: its settings, and the place that they apply to. */
export interface Session extends Runtime, Configuration {
  readonly project: string;
  readonly repository: string;
  readonly files: ProjectFiles;
  /** The settings as they would be with other files, such as those of the base branch. */
  readonly configure: (read: SettingsSource['read']) => Promise<Configuration>;
  /** The same run with other flags or inputs. */
  readonly reopen: (given: Layer) => Promise<Session>;
}

/** `given` holds the flags or inputs. */
export async function openSession(given: Layer, runtime: Runtime): Promise<Session> {
  const typed = [given, variableLayer(runtime.variables)];
  const outer = typed.map((layer) => anchored(layer, runtime.cwd));
  const { settings, origins } = mergeLayers(outer);
  const project = realPath(resolve(runtime.cwd, settings.project));
  if (!isFolder(project))
    throw new UserError(`There is no folder ${shown(project)} (${origins.project ?? 'project'}). Check the path.`);
  if (settings.config) requireText(settings.config);
  const repository = repositoryOf(project, runtime);
  const config = settings.config && realPath(settings.config);
  // With `remote`, the interpreter's path is one on the other machine, and no file here has a say in it.
  const { python } = mergeLayers(typed).settings;
  const configure: Session['configure'] = async (read) => {
    const merged = mergeLayers([...outer, ...(await fileLayers({ project, repository, read }, config))]);
    return settings.remote ? { ...merged, settings: { ...merged.settings, python } } : merged;
  };
  const files = projectFiles(project, repository);
  return {
    ...runtime,
    files,
    project,
    repository,
    configure,
    reopen: (other) => openSession(other, runtime),
    ...(await configure((file) => Promise.resolve(files.text(file)))),
  };
}

/** Checkouts without git's own folder are common in CI and in containers. */
function repositoryOf(project: string, { cwd, variables }: Runtime): string {
  const root = ancestors(project).find((folder) => existsSync(join(folder, '.git')));
  const fallbacks = [variables.GITHUB_WORKSPACE, variables.CI_PROJECT_DIR, cwd].flatMap((folder) =>
    folder ? realPath(folder) : [],
  );
  return root ?? fallbacks.find((folder) => ancestors(folder).length > 1 && isInside(folder, project)) ?? project;
}

/** For the commands that install or run something beside the interpreter. They have no flag for `remote`. */
export function requireLocal({ settings }: Configuration): void {
  if (settings.remote) throw new UserError('This command needs an interpreter on this machine. Unset PYGUARD_REMOTE.');
}

export function wants({ settings: { only } }: Configuration, ...sections: readonly Section[]): boolean {
  return !only.length || sections.some((section) => only.includes(section));
}

/** The variables and the time limit under which a program or a request runs. */
export function limitsOf({ variables, settings }: Session): Network {
  return { variables, seconds: secondsOf(settings.timeout) };
}
