import type { Table } from '../../../base/collections.js';
import { sameCondition } from '../../../packaging/equivalence.js';
import { normalizeName } from '../../../packaging/name.js';
import { entries, items, table, tables, text, texts } from '../../lenient.js';
import { stale, unknown } from '../../locks/freshness.js';
import type { Freshness } from '../../project.js';
import type { UvContext, UvLock, UvPackage, Verdicts } from './uv-model.js';
import { pyprojectIn, uvIndexes, uvSettings } from './uv-workspace.js';

/** The name in the lock, the name of the setting, and the default values, which the lock leaves out. */
const OPTIONS = [
  ['resolution-mode', 'resolution', ['highest']],
  ['prerelease-mode', 'prerelease', ['if-necessary-or-explicit', 'if-necessary']],
  ['fork-strategy', 'fork-strategy', ['requires-python']],
] as const;

const DAY = 86_400_000;

/** Compares the settings that a uv.lock records with those that the project has now. */
export function compareSettings({ document, packages }: UvLock, context: UvContext): Verdicts {
  const settings = uvSettings(context.root, context.files);
  const options = table(document.options);
  const isSingleProject = packages.filter(({ folder }) => folder).length === 1 && !entries(settings.workspace).length;
  return [
    ...OPTIONS.map(([stored, key, defaults]) => compareOption(key, settings[key], options[stored], defaults, context)),
    compareCutoff(settings['exclude-newer'], options['exclude-newer'] ?? options['exclude-newer-span'], context),
    compareMarkers('environments', settings, document['supported-markers'], context),
    compareMarkers('required-environments', settings, document['required-markers'], context),
    hasSameConflicts(settings, document, isSingleProject) ? undefined : changed('conflicts', context),
    isSingleProject ? compareIndexes(settings, packages, context) : undefined,
  ];
}

function changed(key: string, { root, files }: UvContext): Freshness {
  return stale(`the setting \`${key}\` has changed`, files.locate(pyprojectIn(root), key));
}

/** These settings can also come from the user's own configuration, an environment variable or a flag. */
function setElsewhere(key: string): Freshness {
  return unknown(`it was locked with \`${key}\`, which the project's files do not set`);
}

function compareOption(
  key: string,
  now: unknown,
  locked: unknown,
  defaults: readonly unknown[],
  context: UvContext,
): Freshness | undefined {
  if (now === locked) return undefined;
  if (now === undefined) return setElsewhere(key);
  return locked === undefined && defaults.includes(now) ? undefined : changed(key, context);
}

function compareCutoff(now: unknown, locked: unknown, context: UvContext): Freshness | undefined {
  if (!now) return locked ? setElsewhere('exclude-newer') : undefined;
  // A bare date is stored as the end of that day in the time zone of whoever locked.
  const date = /^\d{4}-.*/.exec(text(now) ?? '')?.[0] ?? '';
  const hasMoved = Math.abs(Date.parse(date) - Date.parse(text(locked) ?? '')) > 2 * DAY;
  return !locked || hasMoved ? changed('exclude-newer', context) : undefined;
}

function compareMarkers(key: string, settings: Table, locked: unknown, context: UvContext): Freshness | undefined {
  const [now, old] = [texts([settings[key]].flat()), texts(locked)];
  const isSame =
    now.length === old.length &&
    now.every((marker, i) => sameCondition({ all: [marker] }, { all: [old[i]] }, context.requiresPython) !== false);
  return isSame ? undefined : changed(key, context);
}

/** In a workspace, the lock also has the conflicts that other members declare. */
function hasSameConflicts(settings: Table, document: Table, isSingleProject: boolean): boolean {
  const normalize = (sets: unknown): string[] =>
    items(sets).map((set) =>
      tables(set)
        .map(({ extra, group }) => normalizeName(`${text(extra) ?? ''}/${text(group) ?? ''}`))
        .sort()
        .join(),
    );
  const areAllLocked = normalize(settings.conflicts).every((set) => normalize(document.conflicts).includes(set));
  return areAllLocked && ('conflicts' in settings || !isSingleProject || !document.conflicts);
}

function compareIndexes(
  settings: Table,
  packages: readonly UvPackage[],
  { root, files }: UvContext,
): Freshness | undefined {
  const indexes = uvIndexes(settings);
  if (!indexes.some(({ role }) => role === 'default')) return undefined;
  const withoutSlash = (url: string): string => url.replace(/\/$/, '');
  const configured = [...indexes.map(({ url }) => url), ...texts(settings['find-links'])].map(withoutSlash);
  if (packages.every(({ pin }) => !pin.index || configured.includes(withoutSlash(pin.index)))) return undefined;
  return stale(
    'it has packages from an index that the project no longer names',
    files.locate(pyprojectIn(root), 'url', 'uv.index'),
  );
}
