import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Folders } from '../base/runtime.js';
import { formatList } from '../base/text.js';
import type { Starter } from '../ci/starters/starter.js';
import { writeAtomically } from '../io/files.js';
import { displayPath } from '../io/paths.js';

export const DAILY = 'It runs every day once it is on the default branch.';

/** Writes a workflow and its scheduled run, and returns what to tell the user. No existing file is replaced. */
export function writeStarter({ repositoryFolder }: Folders, starter: Starter, nextSteps: readonly string[]): string[] {
  const pathOf = ({ file }: Starter): string => join(repositoryFolder, file);
  if (existsSync(pathOf(starter))) {
    return [
      `${displayPath(pathOf(starter))} exists and was left as it is. PyGuard would write:`,
      '',
      ...starter.text.split('\n'),
    ];
  }
  const missing = [starter, starter.schedule ?? []].flat().filter((item) => !existsSync(pathOf(item)));
  for (const item of missing) writeAtomically(pathOf(item), item.text);
  return [`Wrote ${formatList(missing.map(pathOf).map(displayPath))}.`, ...nextSteps];
}
