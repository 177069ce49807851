import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { UserError } from '../base/errors.js';
import { scriptsFolder } from '../environment/activation.js';
import type { Distribution, Environment } from '../environment/environment.js';
import { readText } from '../io/files.js';
import { isFile, isInside, listFolder, WINDOWS } from '../io/paths.js';
import { describeFailure, type ProcessOptions, runProcess } from '../io/process.js';

/** Creates an empty virtual environment on the inspected interpreter, and returns its Python. */
export async function createEnvironment(
  { executable }: Environment,
  folder: string,
  options: ProcessOptions,
): Promise<string> {
  const result = await runProcess([executable, '-I', '-m', 'venv', '--without-pip', folder], options);
  if (result.status !== 0) {
    throw new UserError(`Could not create a scratch environment: Python ${describeFailure(result)}.`);
  }
  return join(scriptsFolder(folder), WINDOWS ? 'python.exe' : 'python');
}

/** Copies a distribution that no index has, such as the project itself, into another environment's site folder. */
export function copyDistribution(
  { site, metadataPath, source }: Distribution,
  from: Environment,
  prefix: string,
): void {
  const lib = join(prefix, 'lib');
  const newSite = WINDOWS ? join(prefix, 'Lib', 'site-packages') : join(lib, listFolder(lib)[0] ?? '', 'site-packages');
  const record = readText(join(metadataPath, 'RECORD'));
  // An egg-link has no record: its source tree is simply on the import path.
  if (record === undefined && source?.editable) {
    writeFileSync(join(newSite, `${basename(metadataPath)}.pth`), `${site}\n`);
  }
  for (const line of record?.split('\n') ?? []) {
    const path = line.replace(/,[^,]*,\d*$/, '').replace(/^"(.*)"$/, '$1');
    const [original, copy] = [resolve(site, path), resolve(newSite, path)];
    if (!isFile(original) || !isInside(prefix, copy)) continue;
    cpSync(original, copy, { dereference: true });
    if (WINDOWS || dirname(copy) !== scriptsFolder(prefix)) continue;
    const script = readFileSync(copy, 'latin1');
    if (script.startsWith('#!')) {
      writeFileSync(copy, script.replaceAll(dirname(from.executable), scriptsFolder(prefix)), 'latin1');
    }
  }
}
