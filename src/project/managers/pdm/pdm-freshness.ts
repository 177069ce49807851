import { compareText, type Table } from '../../../base/collections.js';
import { sha256 } from '../../../io/digest.js';
import { relativePath } from '../../../io/paths.js';
import { compareVersionTexts } from '../../../packaging/version.js';
import { at, entries, items } from '../../lenient.js';
import { firstUnmet, FRESH, hashMismatch, older, stale, unknown, withoutManifest } from '../../locks/freshness.js';
import { pythonJsonHash } from '../../locks/python-json.js';
import type { ProjectFiles } from '../../project-files.js';
import { type Freshness, MAIN_GROUP, type Pin } from '../../project.js';
import { readPyproject } from '../pyproject/pyproject-manifest.js';
import { pyprojectIn, workspaceMembers } from '../pyproject/workspace.js';

export interface PdmRecord {
  readonly root: string;
  readonly hash: string | undefined;
  /** The lock's `lock_version`, which bounds how old the PDM that wrote it can be. */
  readonly version: string;
  readonly hasLockInputs: boolean;
  /** The groups that were locked, which need not be all. */
  readonly groups: readonly string[];
  readonly pins: readonly Pin[];
}

/** PDM's check, which holds for `pdm.lock` and for the `pylock.toml` that PDM writes. */
export function pdmFreshness(
  { root, hash, version, hasLockInputs, groups, pins }: PdmRecord,
  files: ProjectFiles,
): Freshness {
  const path = pyprojectIn(root);
  const document = files.toml(path);
  const manifest = readPyproject(path, files);
  if (!document || !manifest) return withoutManifest('pyproject.toml');
  if (!document.project) return unknown('pyproject.toml has no [project] table, so PDM converts it first');
  const locked = manifest.declarations.filter(
    ({ group, name }) =>
      name !== manifest.name && (group === MAIN_GROUP || groups.includes(group.replace(/^\w+:/, ''))),
  );
  if (hasLockInputs) {
    return firstUnmet(locked, pins) ?? unknown('its pins fit the manifest, but only PDM can compare its `lock_inputs`');
  }
  if (at(document, 'tool', 'pdm', 'resolution', 'lock_inputs') === true) {
    return stale('`lock_inputs` was turned on after it was written', files.locate(path, 'lock_inputs'));
  }
  if (!hash) return unknown('it has no SHA-256 of the manifest');
  if (hash === workspaceHash(root, files)) return FRESH;
  const earlier = earlierHashInputs(document).find(
    ({ below, content }) => compareVersionTexts(version, below) < 0 && pythonJsonHash(content) === hash,
  );
  return earlier ? older(earlier.rejectedBy) : hashMismatch(manifest.file, locked, pins);
}

function workspaceHash(root: string, files: ProjectFiles): string {
  const hashOf = (folder: string): string => pythonJsonHash(currentRecipe(files.toml(pyprojectIn(folder)) ?? {}));
  const members = workspaceMembers(root, files, 'pdm')
    .slice(1)
    .map((folder) => [relativePath(root, folder), hashOf(folder)] as const);
  if (!members.length) return hashOf(root);
  return sha256([hashOf(root), ...members.sort(([a], [b]) => compareText(a, b)).flat()].join('\0'));
}

function commonPart(document: Table): Table {
  return {
    sources: at(document, 'tool', 'pdm', 'source') ?? [],
    dependencies: at(document, 'project', 'dependencies') ?? [],
    'optional-dependencies': at(document, 'project', 'optional-dependencies') ?? {},
    'requires-python': at(document, 'project', 'requires-python') ?? '',
    'dev-dependencies': at(document, 'tool', 'pdm', 'dev-dependencies') ?? {},
  };
}

function currentRecipe(document: Table): Table {
  const groups = new Map<string, unknown[]>();
  for (const [key, list] of [
    ...entries(document['dependency-groups']),
    ...entries(at(document, 'tool', 'pdm', 'dev-dependencies')),
  ]) {
    const name = key.replace(/[^a-z\d]+/gi, '-').toLowerCase();
    groups.set(name, [...(groups.get(name) ?? []), ...items(list)]);
  }
  return {
    ...commonPart(document),
    'dev-dependencies': Object.fromEntries(groups),
    resolution: at(document, 'tool', 'pdm', 'resolution') ?? {},
  };
}

function earlierHashInputs(document: Table): { rejectedBy: string; below: string; content: Table }[] {
  const common = commonPart(document);
  const pdm = at(document, 'tool', 'pdm');
  return [
    { rejectedBy: 'PDM 2.20', below: '4.5.1', content: { ...common, resolution: at(pdm, 'resolution') ?? {} } },
    {
      rejectedBy: 'PDM 2.16',
      below: '4.5',
      content: { ...common, overrides: at(pdm, 'resolution', 'overrides') ?? at(pdm, 'overrides') ?? {} },
    },
    { rejectedBy: 'PDM 1.12', below: '4', content: common },
    {
      rejectedBy: 'PDM 1.5',
      below: '4',
      content: { ...common, 'dev-dependencies': at(document, 'project', 'dev-dependencies') ?? [] },
    },
  ];
}
