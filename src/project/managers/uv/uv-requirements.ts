// uv keeps a rewritten copy of the declared requirements in its lock. This compares that copy with the manifest.
import { dirname, resolve } from 'node:path';
import type { Answer } from '../../../base/answer.js';
import type { Table } from '../../../base/collections.js';
import { comparableUrl, redactUrls } from '../../../base/urls.js';
import { canonicalSpecifier, type Condition, sameCondition } from '../../../packaging/equivalence.js';
import { normalizeName } from '../../../packaging/name.js';
import { type Requirement, splitRequirement } from '../../../packaging/requirement.js';
import { parseSpecifier } from '../../../packaging/specifier.js';
import { at, text, texts } from '../../lenient.js';
import { formatDeclaration, stale, unknown } from '../../locks/freshness.js';
import type { Freshness, Location } from '../../project.js';
import type { Line } from '../pyproject/pyproject-manifest.js';
import type { UvContext } from './uv-model.js';
import { uvIndexes, uvSettings, type UvSource, uvSources } from './uv-settings.js';

/** A condition that no interpreter meets. */
const NEVER: Condition = { all: ['python_version < "0"'] };

/** A requirement in a form that both sides can take. */
export interface ComparableRequirement extends Pick<Requirement, 'name' | 'extras' | 'specifier'> {
  /** Empty for any index; undefined when it cannot be told. */
  readonly source: string | undefined;
  /** Whether a folder is installed editable. Undefined where that is left to uv, or it is no folder. */
  readonly editable?: boolean;
  readonly condition: Condition;
  readonly location?: Location;
}

export function requirementInLock(entry: Table, context: UvContext): ComparableRequirement {
  const name = text(entry.name) ?? '';
  return {
    name,
    extras: texts(entry.extras),
    specifier: text(entry.specifier) ?? '',
    source: sourceInLock(name, entry, context),
    editable: (entry.editable ?? entry.directory) === undefined ? undefined : entry.editable !== undefined,
    condition: { all: [text(entry.marker)] },
  };
}

function sourceInLock(name: string, entry: Table, { root, folders }: UvContext): string | undefined {
  const git = text(entry.git);
  if (git) {
    const encodedReference = /[?&](?:rev|tag|branch)=([^&#]*)/.exec(git)?.[1] ?? '';
    return gitSource(git, new URLSearchParams(`r=${encodedReference}`).get('r') ?? '');
  }
  const path = text(entry.editable ?? entry.virtual ?? entry.directory ?? entry.path);
  if (path) return resolve(root, path);
  const url = text(entry.url) ?? text(entry.index);
  if (url) return comparableUrl(url);
  // Some releases of uv write no source for a requirement that a member of the workspace meets.
  return folders.has(name) ? undefined : '';
}

const gitSource = (url: string, reference = ''): string =>
  `${comparableUrl(url).replace(/^git\+|\.git$/g, '')} at ${reference || 'HEAD'}`;

/** Applies `[tool.uv.sources]` as uv does: one entry per source that applies, and a plain one for the rest. */
export function requirementsInManifest(
  lines: readonly Line[],
  path: string,
  context: UvContext,
): ComparableRequirement[] {
  const sources = uvSources(path, context.root, context.files);
  const groupSettings = at(context.files.toml(path), 'tool', 'uv', 'dependency-groups');
  return lines.flatMap(({ group, key, text: line, through = [] }): ComparableRequirement[] => {
    const requirement = splitRequirement(line);
    if (!requirement) return [];
    const pythons = through.map((name) => pythonMarker(text(at(groupSettings, name, 'requires-python'))));
    const all = [
      requirement.marker,
      ...pythons,
      group.startsWith('extra:') ? `extra == '${group.slice(6)}'` : undefined,
    ];
    const plain = {
      ...requirement,
      source: directSource(requirement.url),
      condition: { all },
      location: context.files.locate(path, line, key),
    };
    const applying = (sources.get(requirement.name) ?? []).filter((source) => isForGroup(source, group));
    if (!applying.length) return [plain];
    const markers = applying.map(({ entry }) => text(entry.marker));
    const rest = markers.every((marker) => marker !== undefined)
      ? [{ ...plain, condition: { all, none: markers } }]
      : [];
    const sourced = applying.map((source, i) => ({
      ...plain,
      specifier: source.entry.index ? plain.specifier : '',
      source: namedSource(requirement.name, source, dirname(path), context),
      editable: source.entry.path ? source.entry.editable === true : undefined,
      condition: { all: [...all, markers[i]] },
    }));
    return [...sourced, ...rest].filter(
      ({ condition }) => sameCondition(condition, NEVER, context.requiresPython) !== 'yes',
    );
  });
}

/** A source can be limited to one extra or one dependency group. */
function isForGroup({ entry }: UvSource, group: string): boolean {
  if (entry.extra) return group === `extra:${normalizeName(text(entry.extra) ?? '')}`;
  return !entry.group || group === `group:${normalizeName(text(entry.group) ?? '')}`;
}

/** A group's own `requires-python` becomes a marker on its requirements. */
function pythonMarker(specifier: string | undefined): string | undefined {
  return (
    parseSpecifier(specifier ?? '')
      ?.map((clause) => `python_full_version ${clause.operator} "${clause.text}"`)
      .join(' and ') || undefined
  );
}

function directSource(url: string | undefined): string | undefined {
  if (!url) return '';
  if (!/^(?:git\+|https?:)/.test(url) || url.includes('${')) return undefined;
  const [, repository = '', reference] = /^(.*?)(?:@([^@]*))?$/.exec(redactUrls(url)) ?? [];
  return url.startsWith('git+') ? gitSource(repository, reference) : comparableUrl(url);
}

function namedSource(
  name: string,
  { entry, folder }: UvSource,
  member: string,
  { root, folders, files }: UvContext,
): string | undefined {
  const git = text(entry.git);
  const url = text(entry.url);
  const path = text(entry.path);
  if (git) return gitSource(git, text(entry.rev ?? entry.tag ?? entry.branch));
  if (path) return resolve(folder, path);
  if (entry.workspace) return folders.get(name);
  const found =
    url ??
    [member, root].flatMap((where) => uvIndexes(uvSettings(where, files))).find((index) => index.name === entry.index)
      ?.url;
  return found?.includes('://') ? comparableUrl(found) : undefined;
}

/** Compares two sets of requirements by meaning. */
export function compareRequirements(
  declared: readonly ComparableRequirement[],
  locked: readonly ComparableRequirement[],
  file: string,
  { requiresPython }: UvContext,
): Freshness | undefined {
  const same = (a: ComparableRequirement, b: ComparableRequirement): Answer => {
    if (a.name !== b.name || a.extras.toSorted().join() !== b.extras.toSorted().join()) return 'no';
    if (a.source !== undefined && b.source !== undefined && a.source !== b.source) return 'no';
    if (a.editable !== undefined && b.editable !== undefined && a.editable !== b.editable) return 'no';
    if (a.specifier !== b.specifier) {
      const left = canonicalSpecifier(a.specifier);
      const right = canonicalSpecifier(b.specifier);
      if (left === undefined || right === undefined) return 'unknown';
      if (left !== right) return 'no';
    }
    return sameCondition(a.condition, b.condition, requiresPython);
  };
  const unmatched = (
    side: readonly ComparableRequirement[],
    other: readonly ComparableRequirement[],
  ): ComparableRequirement[] => side.filter((a) => !other.some((b) => same(a, b) === 'yes'));
  const added = unmatched(declared, locked);
  const removed = unmatched(locked, declared);
  const isSure = (a: ComparableRequirement, other: readonly ComparableRequirement[]): boolean =>
    other.every((b) => same(a, b) === 'no');

  const requested = added.find((item) => isSure(item, locked));
  if (requested) {
    const old = [...removed, ...locked].find(({ name }) => name === requested.name);
    const was = describeLocked(old, requested);
    return stale(`${file} asks for ${formatDeclaration(requested)}, but it was locked ${was}`, requested.location);
  }
  const dropped = removed.find((item) => isSure(item, declared));
  if (dropped) {
    return stale(`it was locked for ${formatDeclaration(dropped)}, which ${file} no longer asks for`, { file });
  }
  return added[0] && unknown(`${formatDeclaration(added[0])} in ${file} is written in a way that only uv can compare`);
}

/** How the lock has a requirement that the manifest now states differently. It ends "it was locked …". */
function describeLocked(locked: ComparableRequirement | undefined, declared: ComparableRequirement): string {
  if (!locked) return 'without it';
  if (locked.source !== declared.source) return 'from another source';
  if (locked.editable === !declared.editable && declared.editable !== undefined) {
    return locked.editable ? 'as editable' : 'as not editable';
  }
  const lockedText = formatDeclaration(locked);
  return lockedText === formatDeclaration(declared) ? 'under another marker' : `for ${lockedText}`;
}
