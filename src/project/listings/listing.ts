import { InputError, tooManyPackages } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { refuseConflictMarkers } from '../../io/syntax.js';
import { normalizeName } from '../../packaging/name.js';
import type { Pin } from '../project.js';

/** A package in what an installer printed. */
export interface Listed extends Pin {
  readonly marker?: string;
}

/** What an installer printed of an environment. */
export interface Listing {
  readonly packages: readonly Listed[];
  /** It does not say where its packages came from. */
  readonly sourcesUnknown?: boolean;
  /** It may leave out pip and its like, although they are installed. */
  readonly omitsInstallers?: boolean;
  /** Why some of its lines do not count, as sentences. */
  readonly skipped?: readonly string[];
}

/** Undefined when the text is not of this reader's kind. A line of its kind that it cannot read is an InputError. */
export type ListingReader = (text: string, file: string) => Listing | undefined;

export function unreadableLine(file: string, line: number | undefined, problem: string): InputError {
  const advice = 'diff reads snapshots, JSON reports, locks, CI logs, and what pip, uv, conda and Poetry list.';
  return new InputError(file, line, problem, advice);
}

/** Reads each line that is not empty. `read` gives nothing for one that lists no package, and undefined for one that it does not know. */
export function readLines(
  text: string,
  file: string,
  problem: string,
  read: (line: string, index: number) => Listed | readonly Listed[] | undefined,
): Listed[] {
  refuseConflictMarkers(text, file);
  const packages: Listed[] = [];
  for (const [index, line] of text.split('\n').entries()) {
    const found = line.trim() ? read(line.trim(), index) : [];
    if (!found) throw unreadableLine(file, index + 1, problem);
    if (packages.push(...[found].flat()) > LIMITS.listedPackages) throw tooManyPackages(file);
  }
  return packages;
}

/** An entry of one of conda's lists. conda gives the channel or build `pypi` to what pip installed. */
export function condaEntry(name: string, version: string, origin: string): Listed {
  return /\bpypi(?:_0)?\b/.test(origin) ? { name: normalizeName(name), version } : { name, version, conda: true };
}
