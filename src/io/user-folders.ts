import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Variables } from '../base/runtime.js';

export function homeFolder(variables: Variables): string {
  return variables.HOME ?? variables.USERPROFILE ?? homedir();
}

/** For each kind: the variable and the folder on Windows, the folder on macOS, and XDG's variable and folder. */
const PLACES = {
  cache: { windows: ['LOCALAPPDATA', 'Local'], macos: 'Caches', xdg: ['XDG_CACHE_HOME', '.cache'] },
  config: { windows: ['APPDATA', 'Roaming'], macos: 'Application Support', xdg: ['XDG_CONFIG_HOME', '.config'] },
  data: { windows: ['LOCALAPPDATA', 'Local'], macos: 'Application Support', xdg: ['XDG_DATA_HOME', '.local/share'] },
} as const;

/** The folder where each system's programs keep the user's caches, settings or data. */
export function userFolder(kind: keyof typeof PLACES, variables: Variables): string {
  const home = homeFolder(variables);
  const { windows, macos, xdg } = PLACES[kind];
  switch (process.platform) {
    case 'win32':
      return variables[windows[0]] ?? join(home, 'AppData', windows[1]);
    case 'darwin':
      return join(home, 'Library', macos);
    default:
      return variables[xdg[0]] ?? join(home, xdg[1]);
  }
}
