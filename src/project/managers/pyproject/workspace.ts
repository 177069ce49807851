// A workspace is several projects that share one lock. uv and PDM describe theirs in the same way.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type Table, unique } from '../../../base/collections.js';
import { expandGlob } from '../../../io/find-files.js';
import { ancestors, isFile } from '../../../io/paths.js';
import { normalizeName } from '../../../packaging/name.js';
import { at, text, texts } from '../../lenient.js';
import type { ProjectFiles } from '../../project-files.js';

const TOOLS = ['uv', 'pdm'] as const;

export const pyprojectIn = (folder: string): string => join(folder, 'pyproject.toml');

/** The folders of a workspace's members, its root among them. */
export function workspaceMembers(root: string, files: ProjectFiles, tool: (typeof TOOLS)[number]): string[] {
  const workspace = at(files.toml(pyprojectIn(root)), 'tool', tool, 'workspace');
  const expand = (key: string): string[] =>
    texts(at(workspace, key)).flatMap((pattern) => expandGlob(root, pattern.replace(/\/$/, '')));
  const excluded = expand('exclude');
  const isMember = (folder: string): boolean =>
    !excluded.includes(folder) && isFile(pyprojectIn(folder)) && files.mayFollow(folder);
  return unique([root, ...expand('members').filter(isMember)]);
}

/** The root of the workspace that a folder is a member of, or else the folder itself. */
export function workspaceRoot(folder: string, files: ProjectFiles): string {
  for (const candidate of ancestors(folder)) {
    const mentionsOne = isFile(pyprojectIn(candidate)) && files.text(pyprojectIn(candidate))?.includes('workspace');
    if (
      candidate !== folder &&
      mentionsOne &&
      TOOLS.some((tool) => workspaceMembers(candidate, files, tool).includes(folder))
    ) {
      return candidate;
    }
    if (existsSync(join(candidate, '.git'))) break;
  }
  return folder;
}

/** The name under which a member is known. Before `[project]` existed, Poetry had a table of its own for it. */
export function projectName(document: Table | undefined): string | undefined {
  const name = text(at(document, 'project', 'name') ?? at(document, 'tool', 'poetry', 'name'));
  return name && normalizeName(name);
}
