import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scriptsFolder } from '../environment/activation.js';
import { isFile, isFolder, listFolder, WINDOWS } from '../io/paths.js';
import type { ProcessOptions } from '../io/process.js';
import type { PythonProcess } from '../testing/test-run.js';
import { copyScript } from './console-scripts.js';
import { distributionOf } from './installed-files.js';
import { createEnvironment, siteFolder } from './scratch-environment.js';
import { copyFolder } from './site-copy.js';

/**
 * `uv run --with` runs the tests in an empty environment that borrows the packages of others, and deletes it afterwards.
 * This makes one environment of those others in `folder`, so that it can be inspected. False where none is left.
 */
export async function mergeBorrowedEnvironments(
  { base, sites }: PythonProcess,
  folder: string,
  options: ProcessOptions,
): Promise<boolean> {
  const borrowed = sites.filter(isFolder);
  if (!borrowed.length) return false;
  const python = await createEnvironment({ executable: base }, folder, options);
  const site = siteFolder(folder);
  for (const source of borrowed) {
    const present = listFolder(site).flatMap((entry) => distributionOf(entry) ?? []);
    const isHidden = (entry: string): boolean =>
      present.includes(distributionOf(entry) ?? '') || existsSync(join(site, entry, '__init__.py'));
    copyFolder(source, site, 'copy', isHidden);
    const scripts = scriptsFolder(WINDOWS ? dirname(dirname(source)) : dirname(dirname(dirname(source))));
    for (const name of listFolder(scripts)) {
      const from = join(scripts, name);
      const to = join(dirname(python), name);
      if (isFile(from) && !existsSync(to) && !/^(?:(?:de)?activate|python)/i.test(name)) copyScript(from, to, python);
    }
  }
  return true;
}
