import type { Dictionary } from '../base/collections.js';
import type { Snapshot, Source } from '../baseline/snapshot-schema.js';

/** An installed distribution, as it is on disk. */
export interface Distribution {
  readonly name: string;
  readonly version: string;
  /** Its `Requires-Dist` lines, those of extras included. */
  readonly requires: readonly string[];
  /** Its `Project-URL` lines, each as `label, URL`. */
  readonly projectUrls: readonly string[];
  readonly requiresPython?: string;
  /** An SPDX expression, where its metadata tells one. */
  readonly license?: string;
  /** The folder on the import path that holds it. */
  readonly site: string;
  /** Its `.dist-info` or `.egg-info`. */
  readonly metadataPath: string;
  /** The content of its `INSTALLER` file, such as `pip`, `uv` or `conda`. */
  readonly installer?: string;
  /** The location of a path source is absolute here. */
  readonly source?: Source;
  /** The `.pth` files that an editable install brought. */
  readonly pthFiles: readonly string[];
  /** Other versions whose metadata is in the same folder. */
  readonly duplicateVersions: readonly string[];
  /** The compatibility tags of the wheel that it came from. */
  readonly tags: readonly string[];
}

/** All that is known of the inspected environment, absolute paths included. A Snapshot is its portable part. */
export interface Environment {
  readonly python: Snapshot['python'];
  readonly platform: Snapshot['platform'];
  readonly markers: Dictionary<string>;
  readonly executable: string;
  readonly prefix: string;
  readonly home: string;
  /** The `pyvenv.cfg` of a virtual environment. */
  readonly venv?: Dictionary<string>;
  /** The folder that `pyvenv.cfg` names as its base no longer exists. */
  readonly isBaseGone: boolean;
  /** Scripts of a virtual environment that start a Python in another folder. */
  readonly strayScripts: readonly string[];
  readonly glibcVersion?: string;
  readonly distributions: ReadonlyMap<string, Distribution>;
  readonly condaPackages: Snapshot['condaPackages'];
  /** Code that the interpreter runs at start-up. `code` is absent for a file that is part of Python itself. */
  readonly hooks: readonly { readonly file: string; readonly code?: string }[];
  /** The folders that packages are installed into, in the order of the import path. */
  readonly siteFolders: readonly string[];
  /** Additions to the import path, each with the `.pth` file that made it. */
  readonly pathAdditions: readonly { readonly path: string; readonly pthFile?: string }[];
  readonly warnings: readonly string[];
}
