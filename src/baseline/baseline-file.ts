import { join } from 'node:path';
import type { Settings } from '../config/options.js';
import { parseBaseline } from './baseline-format.js';
import { readText, requireText } from '../io/files.js';
import { isInside, realPath, shown } from '../io/paths.js';
import { InputError } from '../base/errors.js';
import type { Snapshot } from './snapshot-schema.js';
import type { Session } from '../commands/session.js';

export interface Baseline {
  readonly file: string;
  /** Both are absent when there is no such file yet. */
  readonly text?: string;
  readonly snapshot?: Snapshot;
}

export function baselinePath({ project, repository }: Session, { baseline, environment }: Settings): string {
  if (baseline) return realPath(baseline);
  const usual = join(project, '.pyguard', `${environment}.json`);
  if (isInside(repository, realPath(usual))) return realPath(usual);
  throw new InputError(
    shown(usual),
    undefined,
    'this path links outside the repository',
    'Name it with --baseline if that is meant.',
  );
}

/** Only the usual baseline may be missing. One that was named must exist, or a typo would turn the gate off. */
export function readBaseline(session: Session): Baseline {
  const file = baselinePath(session, session.settings);
  const text = session.settings.baseline
    ? requireText(file, 'Check the path, or create it with `pyguard accept`.')
    : readText(file);
  return { file, text, snapshot: text === undefined ? undefined : parseBaseline(text, shown(file)) };
}
