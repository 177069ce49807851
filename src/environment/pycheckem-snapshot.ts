import * as v from 'valibot';
import { dictionary, dictionarySchema } from '../base/collections.js';
import { InputError } from '../base/errors.js';
import { type Folders } from '../base/runtime.js';
import { type Package, type Snapshot, type Source } from '../baseline/snapshot-schema.js';
import { parseJson } from '../io/json.js';
import { lineOfKey } from '../io/syntax.js';
import { validate } from '../io/validate.js';
import { normalizeName } from '../packaging/name.js';
import { at } from '../project/lenient.js';
import { parseDirectUrl } from './distributions.js';
import { portablePath, type KnownFolders } from './places.js';
import { architectureName, systemName } from './platform.js';
import { recordVariables } from './variables.js';

const maybeText = v.nullish(v.string());
const packageSchema = v.object({
  version: v.string(),
  install_source: maybeText,
  source_url: maybeText,
  source_detail: maybeText,
});
const schema = v.object({
  python: v.object({ version: v.string(), implementation: v.string(), prefix: v.string(), platform: v.string() }),
  os_info: v.object({ machine: v.string() }),
  packages: dictionarySchema(packageSchema),
  env_vars: v.optional(dictionarySchema(v.string()), {}),
  config_files: v.optional(
    dictionarySchema(v.object({ sha256: v.string(), keys: v.nullish(v.array(v.string())) })),
    {},
  ),
});

export interface Imported {
  readonly snapshot: Snapshot;
  /** Its watched files. Their digests can be compared only with those of another of pycheckem's snapshots. */
  readonly files: Snapshot['files'];
}

/**
 * Undefined when the text is not a snapshot of pycheckem's. That tool records nearly every environment variable, so only
 * those in `listed` are kept, and a secret among them only as set.
 */
export function readPycheckem(
  text: string,
  file: string,
  listed: readonly string[],
  folders: Folders,
): Imported | undefined {
  const document = text.includes('"pycheckem_version"') ? parseJson(text, file, ADVICE) : undefined;
  if (at(document, 'metadata', 'pycheckem_version') === undefined) return undefined;
  const found = validate(
    schema,
    document,
    ({ path, problem }) => new InputError(file, lineOfKey(text, path), problem, ADVICE),
  );

  const places = { ...folders, prefix: found.python.prefix, home: found.env_vars.HOME ?? '' };
  const toPackage = (entry: v.InferOutput<typeof packageSchema>): Package => ({
    version: entry.version,
    source: sourceOf(entry, places),
  });
  const snapshot: Snapshot = {
    schemaVersion: 2,
    python: { implementation: found.python.implementation.toLowerCase(), version: found.python.version },
    platform: { os: systemName(found.python.platform), architecture: architectureName(found.os_info.machine) },
    packages: dictionary(
      Object.entries(found.packages).map(([name, entry]) => [normalizeName(name), toPackage(entry)]),
    ),
    variables: recordVariables(found.env_vars, listed, places),
    condaPackages: {},
    startupHooks: [],
    importPath: [],
    files: {},
    tools: {},
    problems: [],
    unrecorded: ['condaPackages', 'startupHooks', 'importPath', 'files'],
  };
  const files = Object.entries(found.config_files).map(
    ([name, { sha256, keys }]) => [name, { digest: sha256, keys: keys ?? undefined }] as const,
  );
  return { snapshot, files: dictionary(files) };
}

const ADVICE = 'It should be the output of `pycheckem snapshot`.';

function sourceOf(
  { install_source: kind, source_url: url, source_detail: detail }: v.InferOutput<typeof packageSchema>,
  places: KnownFolders,
): Source | undefined {
  // conda's packages keep the path of the machine that built them.
  if (!url || /\/(?:feedstock_root|conda-bld|croot|bld)\//.test(url)) return undefined;
  const directUrl = {
    url,
    vcs_info: kind === 'vcs' ? { commit_id: detail?.split('@')[1] } : undefined,
    dir_info: { editable: kind === 'editable' },
  };
  const source = parseDirectUrl(JSON.stringify(directUrl));
  return source && { ...source, location: source.location && portablePath(source.location, places) };
}
