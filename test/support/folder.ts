import { existsSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

export const scratch = (prefix = 'case-') => mkdtempSync(join(process.env.TEST_SCRATCH, prefix));

/** A temporary folder with these files. */
export class Folder {
  readonly folder: string;

  constructor(files = {}, prefix = 'project-') {
    this.folder = scratch(prefix);
    this.write(files);
  }

  path = (...parts) => resolve(this.folder, ...parts);
  read = (file) => readFileSync(this.path(file), 'utf8');
  has = (file) => existsSync(this.path(file));
  edit = (file, old, replacement) => {
    const text = this.read(file).replace(old, replacement);
    if (text === this.read(file)) throw new Error(`${file} does not hold ${old}`);
    this.write({ [file]: text });
  };

  write(files, folder = '.') {
    for (const [name, content] of Object.entries<string | Buffer>(files)) {
      mkdirSync(dirname(this.path(folder, name)), { recursive: true });
      writeFileSync(this.path(folder, name), content, { mode: content.slice(0, 2) === '#!' ? 0o755 : 0o644 });
    }
  }
}
