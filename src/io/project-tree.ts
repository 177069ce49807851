import { type Dirent, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

/** What tools make for themselves, and make again where it is missing. */
const GENERATED = /^(?:\.git|\.hg|\.tox|\.nox|\.pixi|\.[\w-]*cache|node_modules|__pycache__|__pypackages__)$/;

/** Every file, link and folder that is the project's own, hidden and ignored ones too. A folder comes before its content. */
export function* projectTree(folder: string): Generator<{ readonly path: string; readonly entry: Dirent }> {
  for (const entry of entriesOf(folder)) {
    const path = join(folder, entry.name);
    if (GENERATED.test(entry.name) || (!entry.isFile() && isMadeByTool(path))) continue;
    yield { path, entry };
    if (entry.isDirectory()) yield* projectTree(path);
  }
}

/** An environment, or a cache that says so itself. */
function isMadeByTool(folder: string): boolean {
  return ['pyvenv.cfg', 'conda-meta', 'CACHEDIR.TAG'].some((name) => existsSync(join(folder, name)));
}

/** A folder that belongs to another user, such as a database's volume, has none. */
function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
