import { closeSync, openSync, readSync } from 'node:fs';

/** The first line of a script, or the three lines in which installers put a path that is too long or has a space. */
export const SHEBANG =
  /^#!\/bin\/sh\n'''exec' ["']?(?<long>\/[^\n]*?)["']? "\$0" "\$@"\n' '''.*\n|^#!(?<short>\/\S*(?:python|pypy)[\w.-]*)(?<flags> .*)?\n/;

/** The Python that a script starts, or undefined for any other file. */
export function interpreterOf(script: string): string | undefined {
  const { long, short } = SHEBANG.exec(readStart(script))?.groups ?? {};
  return long ?? short;
}

/** Whether a script starts its Python with an option under which that ignores `PYTHONPATH`, as pipx's do. */
export function ignoresPythonPath(script: string): boolean {
  return /^(?:#!|'''exec' )\S*python\S* -\w*[EI]/m.test(readStart(script));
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
