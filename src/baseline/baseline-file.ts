import { dirname, join } from 'node:path';
import { unique } from '../base/collections.js';
import { InputError } from '../base/errors.js';
import type { Folders, Runtime } from '../base/runtime.js';
import { readText, requireText } from '../io/files.js';
import { displayPath, isInside, pathsIn, realPath } from '../io/paths.js';
import { parseBaseline } from './baseline-format.js';
import type { Snapshot } from './snapshot-schema.js';

export interface Baseline {
  readonly file: string;
  /** Both are absent when there is no such file yet. */
  readonly text?: string;
  readonly snapshot?: Snapshot;
}

/** What decides where the baseline is. */
export interface BaselineLocation extends Folders {
  readonly baselineTexts?: Runtime['baselineTexts'];
  readonly settings: { readonly baseline: string | undefined; readonly environment: string };
}

export function baselinePath({ projectFolder, repositoryFolder, settings }: BaselineLocation): string {
  const { baseline, environment } = settings;
  if (baseline) return realPath(baseline);
  const defaultPath = join(projectFolder, '.pyguard', `${environment}.json`);
  if (isInside(repositoryFolder, realPath(defaultPath))) return realPath(defaultPath);
  throw new InputError(
    displayPath(defaultPath),
    undefined,
    'this path links outside the repository',
    'Name it with --baseline if that is meant.',
  );
}

/** Only the default baseline may be missing. One that was named must exist, or a typo would turn the gate off. */
export function readBaseline(location: BaselineLocation): Baseline {
  const file = baselinePath(location);
  const text = baselineText(location, file);
  return { file, text, snapshot: text === undefined ? undefined : parseBaseline(text, displayPath(file)) };
}

function baselineText({ baselineTexts, settings }: BaselineLocation, file: string): string | undefined {
  if (baselineTexts?.has(file)) return baselineTexts.get(file);
  return settings.baseline ? requireText(file, 'Check the path, or create it with `pyguard accept`.') : readText(file);
}

/** The paths of the files that may be baselines, beside the one that the settings name. */
export function baselinesBeside(location: BaselineLocation): string[] {
  const onDisk = pathsIn(dirname(baselinePath(location)), (name) => name.endsWith('.json'));
  return unique([...onDisk, ...(location.baselineTexts?.keys() ?? [])]);
}
