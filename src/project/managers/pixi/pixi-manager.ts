import { join } from 'node:path';
import type { PackageManager } from '../../package-manager.js';
import { readPixiLock } from './pixi-lock.js';
import { readPixi } from './pixi-manifest.js';

export const pixiManager: PackageManager = {
  name: 'pixi',
  manifests: [
    { names: ['pyproject.toml'], mentions: 'tool.pixi', read: readPixi },
    { names: ['pixi.toml'], read: readPixi },
  ],
  lock: {
    hasName: (name) => name === 'pixi.lock',
    header: /^version: \d+\s+(?:environments|platforms):/,
    read: readPixiLock,
    isRefreshable: () => true,
  },
  environmentFolders: (projectFolder) => [join(projectFolder, '.pixi', 'envs', 'default')],
  programs: ['pixi'],
  installCommand: /\bpixi +(?:install|sync)\b/,
  installation({ has, pyprojectMentions }) {
    if (has('pixi.lock')) return { rank: 2, install: ['pixi install --frozen'], needs: 'pixi' };
    if (has('pixi.toml') || pyprojectMentions('[tool.pixi')) {
      return { rank: 7, install: ['pixi install'], needs: 'pixi' };
    }
    return undefined;
  },
};
