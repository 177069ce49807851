// How a lock's own tool writes it again. A package manager only describes the steps, and `advance` takes them.
import type { Variables } from '../../base/runtime.js';
import type { Requirement } from '../../packaging/requirement.js';

export interface UpdateStep {
  readonly command: readonly string[];
  /** What to try where the tool refuses `command`. */
  readonly fallbackCommand?: readonly string[];
  readonly cwd: string;
  readonly variables?: Variables;
  /** The tool prints the file, which is saved at this path. */
  readonly outputTo?: string;
  /** For a tool that takes a range only through the manifest: the manifest's text while the step runs. */
  readonly manifest?: { readonly path: string; readonly text: string };
}

export interface LockUpdate {
  /** Moves every package to its newest release within the constraints. `locked` names the packages that it has now. */
  readonly steps: (constraints: readonly Requirement[], locked: readonly string[]) => UpdateStep[];
  /** The variables that choose a way of resolving, such as for the lowest versions, which this lock has on record. */
  readonly modeVariables?: readonly string[];
  /** The other locks that it is made from, as the project names them. */
  readonly madeFrom?: readonly string[];
  /** Why the text that the tool has written cannot be used. */
  readonly findFault?: (written: string) => string | undefined;
  /** Creates the project's environment from the lock, where the tool does that. */
  readonly install?: UpdateStep;
  /** For an export that does not record its command: the commands that may have printed this text. */
  readonly exportCommands?: (text: string) => string[][];
}

/** `reason` completes "It cannot be refreshed, since …". */
export interface UpdateRefusal {
  readonly reason: string;
}

/** The name of the dependency group that holds packages back while a tool resolves. */
export const TEMPORARY_GROUP = 'pyguard-held';

/** Each file after those that it is made from. Otherwise the order stays, in which a tool's lock precedes its exports. */
export function inLayerOrder<T extends { readonly file: string }>(
  items: readonly T[],
  madeFrom: (item: T) => readonly string[],
): T[] {
  const waiting = [...items];
  const ordered: T[] = [];
  while (waiting.length) {
    const isReady = (item: T): boolean =>
      !waiting.some((other) => other !== item && madeFrom(item).includes(other.file));
    ordered.push(...waiting.splice(Math.max(0, waiting.findIndex(isReady)), 1));
  }
  return ordered;
}
