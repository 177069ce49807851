import { closeSync, openSync, readFileSync, readSync, writeFileSync } from 'node:fs';
import { realPath, WINDOWS } from '../../io/paths.js';
import { copyFile } from './site-copy.js';

/** The first line of a script, or the three lines in which installers put a path that is too long or has a space. */
const SHEBANG =
  /^#!\/bin\/sh\n'''exec' ["']?(?<long>\/[^\n]*?)["']? "\$0" "\$@"\n' '''.*\n|^#!(?<short>\/\S*(?:python|pypy)[\w.-]*)(?<flags> .*)?\n/;

/** pip's launchers are a program, then this line, then a zip archive. */
const LAUNCHER_SHEBANG = /#!"?[a-z]:[^\n]{1,500}\n(?:\r\n)?(?=PK..)/is;

/** Linux cuts off a longer first line. */
const LONGEST_SHEBANG = 120;

/** The Python that a script starts, or undefined for any other file. */
export function interpreterOf(script: string): string | undefined {
  const { long, short } = SHEBANG.exec(readStart(script))?.groups ?? {};
  return long ?? short;
}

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

/** A launcher for Windows has its Python's path built in. */
function copyLauncher(source: string, target: string, python: string): void {
  const bytes = readFileSync(source, 'latin1');
  if (LAUNCHER_SHEBANG.test(bytes)) {
    const path = Buffer.from(python).toString('latin1');
    const start = (old: string): string =>
      `#!"${/pythonw\.exe/i.test(old) ? path.replace(/\.exe$/, 'w.exe') : path}"\n`;
    writeFileSync(target, bytes.replace(LAUNCHER_SHEBANG, start), 'latin1');
    return;
  }
  // uv keeps the path inside the program itself. But its launcher is also a zip archive, which any Python can run.
  copyFile(source, `${target}.zip`);
  writeFileSync(target.replace(/exe$/, 'cmd'), `@"${python}" "${target}.zip" %*\r\n`);
}

/** The files that `copyScript` may have written for this one. */
export function copiesOfScript(target: string): string[] {
  return target.endsWith('.exe') ? [target, `${target}.zip`, target.replace(/exe$/, 'cmd')] : [target];
}

function readStart(file: string): string {
  const buffer = Buffer.alloc(1024);
  try {
    const descriptor = openSync(file, 'r');
    try {
      return buffer.toString('utf8', 0, readSync(descriptor, buffer));
    } finally {
      closeSync(descriptor);
    }
  } catch {
    return '';
  }
}
