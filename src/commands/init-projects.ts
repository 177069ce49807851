// A repository that has several Python projects below its root.
import { dirname } from 'node:path';
import { unique } from '../base/collections.js';
import { expandGlob } from '../io/find-files.js';
import { relativePath } from '../io/paths.js';
import type { Session } from './session.js';

const MANIFESTS = '{pyproject.toml,setup.py,setup.cfg,requirements.txt,Pipfile}';

/** The projects below a folder that is none itself, from the root of the repository. */
export function subProjects({ projectFolder, repositoryFolder }: Session): string[] {
  if (expandGlob(projectFolder, MANIFESTS).length) return [];
  const manifests = ['*', '*/*'].flatMap((depth) => expandGlob(projectFolder, `${depth}/${MANIFESTS}`));
  const folders = unique(manifests.map((path) => relativePath(repositoryFolder, dirname(path))));
  return folders.filter(
    (folder) => !/(?:^|\/)(?:\.|docs?(?:\/|$)|examples?\/|tests?(?:\/|$)|node_modules\/|requirements$)/.test(folder),
  );
}

export function listSubProjects(folders: readonly string[]): string[] {
  return [
    'This folder is no Python project, so nothing was written. Choose one of these:',
    ...folders.map((folder) => `  pyguard init --project ${folder}`),
  ];
}
