import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Variables } from '../base/runtime.js';

export function homeFolder(variables: Variables): string {
  return variables.HOME ?? variables.USERPROFILE ?? homedir();
}

/** The folder where each system's programs keep the user's caches or settings. */
export function userFolder(kind: 'cache' | 'config', variables: Variables): string {
  const home = homeFolder(variables);
  const cache = kind === 'cache';
  switch (process.platform) {
    case 'win32':
      return (cache ? variables.LOCALAPPDATA : variables.APPDATA) ?? join(home, 'AppData', cache ? 'Local' : 'Roaming');
    case 'darwin':
      return join(home, 'Library', cache ? 'Caches' : 'Application Support');
    default:
      return (cache ? variables.XDG_CACHE_HOME : variables.XDG_CONFIG_HOME) ?? join(home, `.${kind}`);
  }
}
