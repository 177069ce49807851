import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Folders } from '../base/runtime.js';
import { readText } from '../io/files.js';
import { ancestors, isInside } from '../io/paths.js';
import { MANAGERS } from './manager-table.js';
import type { Installation, ProjectOutline } from './package-manager.js';

/** How a CI job installs the project, with the tool that the project uses. */
export function installationOf({ projectFolder, repositoryFolder }: Folders): Installation {
  const pyproject = readText(join(projectFolder, 'pyproject.toml')) ?? '';
  const outline: ProjectOutline = {
    has: (file) => existsSync(join(projectFolder, file)),
    hasHereOrAbove: (file) =>
      ancestors(projectFolder).some((folder) => isInside(repositoryFolder, folder) && existsSync(join(folder, file))),
    pyprojectMentions: (text) => pyproject.includes(text),
  };
  const candidates = MANAGERS.flatMap(({ installation }) => installation?.(outline) ?? []);
  return candidates.reduce((best, next) => (next.rank < best.rank ? next : best));
}
