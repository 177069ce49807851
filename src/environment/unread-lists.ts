// A runner installs what its own configuration names, so a requirements file beside it may have nothing to do with it.
import { basename, join } from 'node:path';
import type { Uses } from '../config/context.js';
import { readBytes } from '../io/files.js';
import { isFile, realPath } from '../io/paths.js';
import type { Project } from '../project/project.js';
import { RUNNERS } from '../runners/runner-table.js';
import type { Runner } from '../runners/runner.js';

/** The files that describe a package can have it read its requirements from a list. */
export const PACKAGE_FILES = ['setup.py', 'setup.cfg', 'pyproject.toml'];

export const isList = (file: string): boolean => /\.(?:txt|in)$/.test(file);

/** The configuration files of the runner that has made an environment. None where no runner has. */
export function runnerConfigurations(
  { projectFolder, variables }: Uses<'projectFolder' | 'variables'>,
  prefix: string,
): string[] {
  const isMaker = ({ environments }: Runner): boolean =>
    environments?.(projectFolder, variables).some((folder) => realPath(folder) === realPath(prefix)) ?? false;
  const names = RUNNERS.find((runner) => runner.configurations && isMaker(runner))?.configurations ?? [];
  return names.filter((name) => isFile(join(projectFolder, name)));
}

/** The requirements files that neither these configurations nor the package's own files lead to. */
export function unreadLists(
  { manifests, locks }: Project,
  projectFolder: string,
  configurations: readonly string[],
): string[] {
  if (!configurations.length) return [];
  const textOf = (file: string): string =>
    readBytes(join(projectFolder, file))
      ?.toString()
      .replace(/^\s*#.*/gm, '') ?? '';
  const lists = [...manifests, ...locks].map(({ file }) => file).filter(isList);
  const reached = [...configurations, ...PACKAGE_FILES];
  for (const file of reached) {
    const text = textOf(file);
    // A name that is put together, as in `-r requirements/{envname}.txt`, may be that of any list.
    if (/[}*][\w.-]{0,40}\.txt\b/.test(text.replaceAll(/\{tox_?(?:inidir|root)\}|\{\/\}/g, '/'))) return [];
    const inputs = locks.find((lock) => lock.file === file)?.inputs ?? [];
    reached.push(
      ...lists.filter((list) => !reached.includes(list) && (text.includes(basename(list)) || inputs.includes(list))),
    );
  }
  return lists.filter((list) => !reached.includes(list));
}

/** The project without the requirements files that the install of this environment does not read. */
export function asInstalledIn(
  project: Project,
  { unreadLists: unread = [] }: { readonly unreadLists?: readonly string[] },
): Project {
  if (!unread.length) return project;
  const isRead = ({ file }: { readonly file: string }): boolean => !unread.includes(file);
  return { ...project, manifests: project.manifests.filter(isRead), locks: project.locks.filter(isRead) };
}
