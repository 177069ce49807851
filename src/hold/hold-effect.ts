import { join } from 'node:path';
import { isTable } from '../base/collections.js';
import type { Variables } from '../base/runtime.js';
import { formatList } from '../base/text.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { readText } from '../io/files.js';
import { tryJson } from '../io/json.js';
import { compareVersionTexts } from '../packaging/version.js';
import { at, text } from '../project/lenient.js';
import { HOLD_VARIABLE } from './hold-variables.js';

/** The held versions, by the name of each baseline. */
export const HELD_FILE = 'held.json';

/** The warning for an environment that has newer releases than an earlier step of the job has held. */
export function holdWarnings(variables: Variables, environment: string, { packages }: Snapshot): string[] {
  const folder = variables[HOLD_VARIABLE];
  const held = folder && at(tryJson(readText(join(folder, HELD_FILE)) ?? ''), environment);
  if (!isTable(held)) return [];
  const newer = Object.entries(packages).flatMap(([name, { version }]) => {
    const wanted = text(held[name]);
    return version && wanted && compareVersionTexts(version, wanted) > 0
      ? `${name} (held at ${wanted}, installed ${version})`
      : [];
  });
  if (!newer.length) return [];
  return [
    `The hold had no effect on ${formatList(newer)}. The install asked for a newer release, ran before \`hold\`, or used a tool that it does not reach, such as Poetry or PDM.`,
  ];
}
