// UV_CONSTRAINT would bind `uv tool run` too. Constraints in uv's system-wide settings bind only `uv pip`.
import { join } from 'node:path';
import { stringify } from 'smol-toml';
import type { Variables } from '../../base/runtime.js';
import { isFile, WINDOWS } from '../../io/paths.js';

export interface UvHold {
  /** The settings file, from the hold's folder. */
  readonly file: string;
  readonly text: string;
  /** The variables that lead uv to that file. Absent where it would hide the machine's own, or uv would not read it. */
  readonly variables?: Variables;
}

export function uvHold(folder: string, constraints: readonly string[], variables: Variables): UvHold {
  const file = join('uv', 'uv.toml');
  const configFolders = variables.XDG_CONFIG_DIRS ?? '/etc/xdg';
  const hasOwnSettings = [...configFolders.split(':'), '/etc'].some((other) => isFile(join(other, file)));
  const isRead = !WINDOWS && !hasOwnSettings && !variables.UV_NO_CONFIG && !variables.UV_CONFIG_FILE;
  return {
    file,
    text: stringify({ 'constraint-dependencies': constraints }),
    variables: isRead ? { XDG_CONFIG_DIRS: `${folder}:${configFolders}` } : undefined,
  };
}
