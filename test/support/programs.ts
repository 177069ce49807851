import { symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { test } from '@jest/globals';
import { findPrograms } from '../../src/io/paths.js';
import { scratch } from './folder.js';
import { PYTHON } from './workspace.js';

/** A program of the system. Tests that need one are skipped where it is missing, except in CI on Linux. */
export function systemProgram(...names) {
  const variables = { PATH: [process.env.PATH, '/usr/sbin'].join(delimiter) };
  const [path] = names.flatMap((name) => findPrograms(name, variables));
  const runs = process.platform === 'linux' && (path !== undefined || process.env.NO_SKIPPED_TESTS);
  return { path, test: runs ? test : test.skip };
}

/** A folder for `PATH` with these programs of the system and no others. */
export function onlyPrograms(names) {
  const folder = scratch('bin-');
  for (const name of names) symlinkSync(name === 'python3' ? PYTHON : systemProgram(name).path, join(folder, name));
  return folder;
}

/** For a test that takes minutes, since each of its jobs installs PyGuard anew. It exists only with `SLOW_TESTS`. */
export const ifSlowTests = (register) => (process.env.SLOW_TESTS ? register : () => undefined);
