import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Folders } from '../base/runtime.js';
import { formatList } from '../base/text.js';
import type { Starter } from '../ci/starters/starter.js';
import { readEditable, writeAtomically, writeTogether } from '../io/files.js';
import { unifiedPatch } from '../io/patch.js';
import { displayPath } from '../io/paths.js';

/** What `init` tells the user, and the changes that it has not made. */
export interface InitResult {
  readonly lines: readonly string[];
  readonly patch?: string;
}

/** The new text of each file, by its path from the root of the repository. One without a text is deleted. */
export type Changes = ReadonlyMap<string, string | undefined>;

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

/** With `apply` it makes all of the changes, and otherwise none. `command` is what would make them. */
export function makeChanges(
  { repositoryFolder }: Folders,
  changes: Changes,
  { apply, command }: { apply: boolean; command: string },
): InitResult {
  const edits = [...changes].map(([file, text]) => {
    const path = join(repositoryFolder, file);
    return { file, path, text, old: existsSync(path) ? readEditable(path) : undefined };
  });
  if (!apply) {
    const patch = edits.map(({ file, old, text }) => unifiedPatch(file, old?.text, text)).join('');
    return { lines: [`Nothing has been written. \`${command}\` makes the changes that are shown below.`], patch };
  }
  writeTogether(
    new Map(edits.flatMap(({ path, text, old }) => (text === undefined ? [] : [[path, old?.encode(text) ?? text]]))),
  );
  for (const { path, text } of edits) if (text === undefined) rmSync(path);
  const verbOf = ({ text, old }: (typeof edits)[number]): string => {
    if (text === undefined) return 'Deleted';
    return old ? 'Changed' : 'Wrote';
  };
  return { lines: edits.map((edit) => `${verbOf(edit)} ${displayPath(edit.path)}.`) };
}
