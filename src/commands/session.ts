import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { UserError } from '../base/errors.js';
import type { Folders, Runtime, Variables } from '../base/runtime.js';
import { type Configuration, type Layer, mergeLayers, variableLayer, withAbsolutePaths } from '../config/layers.js';
import type { Settings } from '../config/options.js';
import { fileLayers, type SettingsSource } from '../config/settings-files.js';
import { secondsOf } from '../config/values.js';
import { withoutHold } from '../hold/hold-variables.js';
import { readText, requireText } from '../io/files.js';
import { ancestors, displayPath, isFolder, isInside, realPath } from '../io/paths.js';
import { projectFiles, type ProjectFiles } from '../project/project-files.js';
import { isUncommitted } from '../project/uncommitted.js';
import { withoutOwnToken } from '../testing/secrets/job-secrets.js';
import { withoutWatch } from '../watch/watch-variables.js';

/**
 * One run of PyGuard: its settings, and the project that they apply to. Only commands and front ends know a Session.
 * The code below them names the few parts of it that it needs.
 */
export interface Session extends Runtime, Folders, Configuration {
  readonly files: ProjectFiles;
  /** The settings as they would be with other settings files, such as those of the base branch. */
  readonly configureWith: (read: SettingsSource['read']) => Promise<Configuration>;
  /** The same run with other flags or inputs. */
  readonly reopen: (given: Layer) => Promise<Session>;
}

/** `given` holds the flags or inputs. */
export async function openSession(given: Layer, job: Runtime): Promise<Session> {
  // The token is a setting from here on, so that no installer and no build gets it.
  const jobVariables = withoutWatch(job.variables);
  const runtime = { ...job, variables: withoutOwnToken(withoutHold(jobVariables)), jobVariables };
  const typed = [given, variableLayer(jobVariables)];
  const outer = typed.map((layer) => withAbsolutePaths(layer, runtime.cwd));
  const { settings, origins } = mergeLayers(outer);
  const projectFolder = realPath(resolve(runtime.cwd, settings.project));
  if (!isFolder(projectFolder)) {
    throw new UserError(
      `There is no folder ${displayPath(projectFolder)} (${origins.project?.label ?? 'project'}). Check the path.`,
    );
  }
  if (settings.config) requireText(settings.config);

  const folders = { projectFolder, repositoryFolder: findRepository(projectFolder, runtime) };
  const config = settings.config && realPath(settings.config);
  // With `remote`, the interpreter's path is one on the other machine, so it must not be resolved here.
  const { python: remotePython } = mergeLayers(typed).settings;
  const configureWith: Session['configureWith'] = async (read) => {
    const merged = mergeLayers([...outer, ...(await fileLayers({ ...folders, read }, config))]);
    return settings.remote ? { ...merged, settings: { ...merged.settings, python: remotePython } } : merged;
  };
  const files = openFiles({ ...folders, ...runtime });
  return {
    ...runtime,
    ...folders,
    ...(await configureWith((file) => Promise.resolve(files.text(file)))),
    files,
    configureWith,
    reopen: (other) => openSession(other, job),
  };
}

function openFiles({ projectFolder, repositoryFolder, variables }: Folders & Runtime, read = readText): ProjectFiles {
  return projectFiles(projectFolder, repositoryFolder, read, (path) =>
    isUncommitted(path, repositoryFolder, variables),
  );
}

/** The same run, which reads the project's files anew. `texts` stand in for some of them, by their paths. */
export function withFreshFiles(session: Session, texts?: ReadonlyMap<string, string>): Session {
  return { ...session, files: openFiles(session, (path) => texts?.get(path) ?? readText(path)) };
}

/** The same run for another of its environments, or under the settings that a command fixes for itself. */
export function withSettings(session: Session, changes: Partial<Settings>): Session {
  return { ...session, settings: { ...session.settings, ...changes } };
}

/** The same run with a search that ends by a time, in milliseconds since the epoch. */
export function withTimeUntil(session: Session, deadline: number): Session {
  const seconds = Math.max(1, Math.round((deadline - Date.now()) / 1000));
  // Messages name the limit, so it stays the user's own while that is nearly true.
  const isNearlyWhole = seconds > 0.99 * secondsOf(session.settings['bisect-timeout']);
  return isNearlyWhole ? session : withSettings(session, { 'bisect-timeout': `${seconds}s` });
}

/** The same run with the variables that one step of a watched job had. */
export function withVariables(session: Session, ofStep: Variables): Session {
  const jobVariables = { ...session.jobVariables, ...withoutWatch(ofStep) };
  // One step's import path belongs to its command, and not to the environment that a baseline records.
  const { PYTHONPATH } = session.variables;
  return { ...session, variables: { ...withoutOwnToken(withoutHold(jobVariables)), PYTHONPATH }, jobVariables };
}

/** Checkouts without git's own folder are common in CI and in containers. */
function findRepository(projectFolder: string, { cwd, variables }: Runtime): string {
  const gitRoot = ancestors(projectFolder).find((folder) => existsSync(join(folder, '.git')));
  const fallbacks = [variables.GITHUB_WORKSPACE, variables.CI_PROJECT_DIR, cwd].flatMap((folder) =>
    folder ? realPath(folder) : [],
  );
  return (
    gitRoot ??
    fallbacks.find((folder) => ancestors(folder).length > 1 && isInside(folder, projectFolder)) ??
    projectFolder
  );
}

/** For the commands that install or run something beside the interpreter. They have no flag for `remote`. */
export function requireLocal({ settings }: Configuration): void {
  if (settings.remote) throw new UserError('This command needs an interpreter on this machine. Unset PYGUARD_REMOTE.');
}
