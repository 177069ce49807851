import { mkdtempSync, rmSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { codeOf, reasonOf, UserError } from '../base/errors.js';
import { withCleanUp } from './interrupts.js';

function temporaryFolder(): string {
  try {
    return mkdtempSync(join(tmpdir(), 'pyguard-'));
  } catch (error) {
    const reason = codeOf(error) === 'ENOENT' ? 'it does not exist' : reasonOf(error);
    throw new UserError(`Could not use the temporary folder ${tmpdir()}: ${reason}. Set TMPDIR, or TEMP on Windows.`);
  }
}

/** Runs an action with a private temporary folder. The folder is removed afterwards, and also on an interrupt. */
export async function withScratchFolder<T>(action: (folder: string) => Promise<T>): Promise<T> {
  const folder = temporaryFolder();
  const options = { recursive: true, force: true, maxRetries: 5 };
  // Several threads remove a large environment sooner than one, but an interrupt leaves no time to wait for them.
  return withCleanUp(
    () => rmSync(folder, options),
    () => action(folder).finally(() => rm(folder, options)),
  );
}
