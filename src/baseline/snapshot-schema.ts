import * as v from 'valibot';
import { dictionarySchema } from '../base/collections.js';

export const SNAPSHOT_VERSION = 3;

const text = v.optional(v.string());
const flag = v.optional(v.literal(true));

const source = v.strictObject({
  type: v.picklist(['vcs', 'url', 'path']),
  location: text,
  commit: text,
  subdirectory: text,
  editable: flag,
});

/** What the project asked of a package, from which a later change gets its cause. */
const requested = {
  /** Each declaration's extras and range, or its URL. */
  declared: v.optional(v.array(v.string())),
  constrained: v.optional(v.array(v.string())),
  /** The versions or commits that its locks pin. */
  locked: v.optional(v.array(v.string())),
};

const packageEntry = v.strictObject({
  ...requested,
  version: text,
  /** One of the project's own distributions. It has no version here, since that often comes from git. */
  own: flag,
  /** An SPDX expression. Absent where the metadata does not tell, and in format 1. */
  license: text,
  /** Absent for a package from an index. */
  source: v.optional(source),
  /** The requirements that apply: markers are judged for this interpreter, and only requested extras count. */
  requires: v.optional(v.array(v.string())),
});

/** `provides` names the distributions that it installed. `build` and `channel` are absent before format 3. */
const condaEntry = v.strictObject({
  version: v.string(),
  build: text,
  channel: text,
  ...requested,
  provides: v.optional(v.array(v.string())),
});

const startupHook = v.strictObject({ file: v.string(), digest: text });
const fileEntry = v.strictObject({ digest: text, keys: v.optional(v.array(v.string())) });

const knownProblem = v.strictObject({ rule: v.string(), subject: v.string(), detail: v.string() });

/** The leg of a watched job that a baseline belongs to. `workflow` is the file whose daily run has made it. */
const job = v.strictObject({ workflow: text, name: v.string(), matrix: dictionarySchema(v.string()) });

/** A hold keeps a tool at these versions on its `python`, while the files that configure it have the digest `settings`. */
const toolEnvironment = v.strictObject({
  packages: dictionarySchema(v.string()),
  python: v.optional(v.pipe(v.string(), v.regex(/^\d+\.\d+$/))),
  settings: text,
});

/** The runner's image, and the versions of the system's libraries and programs that the tests used. */
const machine = v.strictObject({
  image: text,
  libraries: dictionarySchema(v.string()),
  programs: dictionarySchema(v.string()),
});

export const snapshotSchema = v.strictObject({
  schemaVersion: v.picklist([1, 2, SNAPSHOT_VERSION]),
  job: v.optional(job),
  python: v.strictObject({ implementation: v.string(), version: v.string(), freeThreaded: flag }),
  platform: v.strictObject({ os: v.string(), architecture: v.string(), libc: text, distribution: text, release: text }),
  packages: dictionarySchema(packageEntry),
  condaPackages: v.optional(dictionarySchema(condaEntry), {}),
  startupHooks: v.optional(v.array(startupHook), []),
  importPath: v.optional(v.array(v.string()), []),
  /** `true` stands for a secret that is set. */
  variables: v.optional(dictionarySchema(v.union([v.string(), v.literal(true)])), {}),
  files: v.optional(dictionarySchema(fileEntry), {}),
  tools: v.optional(dictionarySchema(v.string()), {}),
  /** What `advance` has seen around the tests. Neither is compared before a command has failed. */
  toolEnvironments: v.optional(dictionarySchema(toolEnvironment)),
  machine: v.optional(machine),
  /** Health problems that the environment had when this was taken. */
  problems: v.optional(v.array(knownProblem), []),
  /** The parts that the tool which took this snapshot does not look at. They are not compared. */
  unrecorded: v.optional(v.array(v.picklist(['condaPackages', 'startupHooks', 'importPath', 'files']))),
});

/** A snapshot keeps the lowest format that can hold it, so that older releases read it. */
export function formatOf(snapshot: Pick<Snapshot, 'packages'> & Partial<Snapshot>): Snapshot['schemaVersion'] {
  const { job, packages, condaPackages = {}, unrecorded, toolEnvironments = {}, machine } = snapshot;
  if (
    job ||
    machine ||
    Object.keys(toolEnvironments).length ||
    Object.values(condaPackages).some(({ build }) => build)
  ) {
    return SNAPSHOT_VERSION;
  }
  return unrecorded || Object.values(packages).some(({ license }) => license) ? 2 : 1;
}

/** What an environment is. Only `machine` depends on where it is, and nothing on the folder or the day. */
export type Snapshot = Readonly<v.InferOutput<typeof snapshotSchema>>;
export type Package = Readonly<v.InferOutput<typeof packageEntry>>;
export type Source = Readonly<v.InferOutput<typeof source>>;
export type StartupHook = Readonly<v.InferOutput<typeof startupHook>>;
export type FileEntry = Readonly<v.InferOutput<typeof fileEntry>>;
export type KnownProblem = Readonly<v.InferOutput<typeof knownProblem>>;
export type ToolEnvironment = Readonly<v.InferOutput<typeof toolEnvironment>>;
export type Machine = Readonly<v.InferOutput<typeof machine>>;
