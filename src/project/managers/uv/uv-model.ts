import type { Table } from '../../../base/collections.js';
import type { ProjectFiles } from '../../project-files.js';
import type { Freshness, Pin } from '../../project.js';

export interface UvPackage {
  readonly entry: Table;
  readonly pin: Pin;
  /** Where a local package's source is. */
  readonly folder?: string;
}

export interface UvLock {
  readonly root: string;
  readonly document: Table;
  readonly packages: readonly UvPackage[];
}

/** What each comparison of a uv.lock with its workspace needs to know. */
export interface UvContext {
  readonly root: string;
  readonly requiresPython: string;
  /** The folder of each local package in the lock, by name. */
  readonly folders: ReadonlyMap<string, string>;
  readonly files: ProjectFiles;
}

/** The results of several comparisons. One that finds no difference gives undefined. */
export type Verdicts = (Freshness | undefined)[];
