import { readFileSync, writeFileSync } from 'node:fs';
import { realPath, WINDOWS } from '../io/paths.js';
import { interpreterOf, SHEBANG } from '../io/shebang.js';
import { copyFile } from './site-copy.js';

/** pip's launchers are a program, then this line, then a zip archive. */
const PIP_LAUNCHER_SHEBANG = /#!"?[a-z]:[^\n]{1,500}\n(?:\r\n)?(?=PK..)/is;
/** uv's launchers contain a zip archive whose script starts with this line. A relocatable one has no absolute path. */
const UV_LAUNCHER_SHEBANG = /__main__\.py#!"?(?<path>(?:[a-z]:|\\)\\[^\n"]{1,500}\.exe)/i;

/** Linux cuts off a longer first line. */
const LONGEST_SHEBANG = 120;

/** Copies a file of a scripts folder. One that starts a Python is made to start `python`. */
export function copyScript(source: string, target: string, python: string): void {
  if (WINDOWS && source.endsWith('.exe') && readFileSync(source).includes('__main__.py')) {
    copyLauncher(source, target, python);
  } else if (interpreterOf(source)) {
    const text = readFileSync(source, 'latin1');
    const flags = SHEBANG.exec(text)?.groups?.flags ?? '';
    const start =
      python.length > LONGEST_SHEBANG || /\s/.test(python)
        ? `#!/bin/sh\n'''exec' "${python}"${flags} "$0" "$@"\n' '''\n`
        : `#!${python}${flags}\n`;
    const content = Buffer.concat([Buffer.from(start), Buffer.from(text.replace(SHEBANG, ''), 'latin1')]);
    writeFileSync(target, content, { mode: 0o755 });
  } else {
    copyFile(realPath(source), target);
  }
}

/** A launcher for Windows has its Python's path built in. `target` is in the same folder as `python`. */
function copyLauncher(source: string, target: string, python: string): void {
  const bytes = readFileSync(source, 'latin1');
  const copy = PIP_LAUNCHER_SHEBANG.test(bytes) ? redirectPipLauncher(bytes, python) : redirectUvLauncher(bytes);
  writeFileSync(target, copy, 'latin1');
}

function redirectPipLauncher(bytes: string, python: string): string {
  const path = Buffer.from(python).toString('latin1');
  return bytes.replace(
    PIP_LAUNCHER_SHEBANG,
    (old) => `#!"${/pythonw\.exe/i.test(old) ? path.replace(/\.exe$/, 'w.exe') : path}"\n`,
  );
}

/**
 * uv stores the path among the program's own data, where its length must not change. But the launcher also follows a
 * path from its own folder, and Windows reads a row of backslashes as one, which lets us pad it.
 */
function redirectUvLauncher(bytes: string): string {
  const path = UV_LAUNCHER_SHEBANG.exec(bytes)?.groups?.path;
  if (path === undefined) return bytes;
  const program = /pythonw\.exe$/i.test(path) ? 'pythonw.exe' : 'python.exe';
  const relativePath = '.'.padEnd(path.length - program.length, '\\') + program;
  // The script's own first line is never used, and the archive has a checksum of it.
  return bytes.replaceAll(path, (_, at: number) => (/#!"?$/.test(bytes.slice(at - 3, at)) ? path : relativePath));
}
