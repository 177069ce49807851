import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { dictionary, keysOfBoth, type Table } from '../../../base/collections.js';
import { redactUrls } from '../../../base/urls.js';
import { canonicalSpecifier, sameCondition } from '../../../packaging/equivalence.js';
import { normalizeName } from '../../../packaging/name.js';
import { splitRequirement } from '../../../packaging/requirement.js';
import { at, entries, items, table, tables, text, texts } from '../../lenient.js';
import { stale, unknown } from '../../locks/freshness.js';
import type { Freshness } from '../../project.js';
import { pyprojectIn } from '../pyproject/workspace.js';
import { cutoffStep } from './uv-cutoff.js';
import type { UvContext, UvLock, UvPackage, Verdicts } from './uv-model.js';
import { uvIndexes, uvSettings } from './uv-settings.js';

/** The name in the lock, the name of the setting, and the default values, which the lock leaves out. */
const OPTIONS = [
  ['resolution-mode', 'resolution', ['highest']],
  ['prerelease-mode', 'prerelease', ['if-necessary-or-explicit', 'if-necessary']],
  ['fork-strategy', 'fork-strategy', ['requires-python']],
] as const;

const KNOWN_OPTIONS = [
  ...OPTIONS.map(([stored]) => stored),
  'exclude-newer',
  'exclude-newer-span',
  'exclude-newer-package',
  'prerelease-package',
];

/** Compares the settings that a uv.lock records with those that the project has now. */
export function compareSettings({ document, packages }: UvLock, context: UvContext): Verdicts {
  const settings = uvSettings(context.root, context.files);
  const options = table(document.options);
  const isSingleProject = packages.filter(({ folder }) => folder).length === 1 && !entries(settings.workspace).length;
  return [
    ...OPTIONS.map(([stored, key, defaults]) => compareOption(key, settings[key], options[stored], defaults, context)),
    compareCutoff(
      'exclude-newer',
      settings['exclude-newer'],
      options['exclude-newer-span'] ?? options['exclude-newer'],
      context,
    ),
    ...comparePerPackage('exclude-newer-package', settings, options, (key, now, locked) =>
      compareCutoff(key, now, at(locked, 'span') ?? at(locked, 'timestamp') ?? locked, context),
    ),
    ...comparePerPackage('prerelease-package', settings, options, (key, now, locked) =>
      compareOption(key, now, locked, [], context),
    ),
    ...Object.keys(options)
      .filter((key) => !KNOWN_OPTIONS.includes(key))
      .map((key) => unknown(`it was locked with \`${key}\`, which only uv can compare`)),
    settings['no-sources'] || settings['no-sources-package']
      ? unknown('`no-sources` makes uv disregard what the manifest says')
      : undefined,
    hasSameMetadata(settings, document) ? undefined : changed('dependency-metadata', context),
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

function compareCutoff(key: string, now: unknown, locked: unknown, context: UvContext): Freshness | undefined {
  if (now === undefined || (now === false && !locked)) return locked ? setElsewhere(key) : undefined;
  const step = now && locked ? cutoffStep(now, locked) : 'other';
  if (step === 'unknown') return unknown(`\`${key}\` is written in a way that only uv can compare`);
  return step === 'same' || step === 'later' ? undefined : changed(key, context);
}

function comparePerPackage(
  key: string,
  settings: Table,
  options: Table,
  compare: (key: string, now: unknown, locked: unknown) => Freshness | undefined,
): Verdicts {
  const now = dictionary(entries(settings[key]).map(([name, value]) => [normalizeName(name), value]));
  const locked = table(options[key]);
  return keysOfBoth(now, locked).map((name) => compare(key, now[name], locked[name]));
}

function hasSameMetadata(settings: Table, document: Table): boolean {
  const outline = (list: unknown): string =>
    tables(list)
      .map((entry) => {
        const requires = texts(entry['requires-dist']).flatMap((line) => splitRequirement(line) ?? []);
        return [
          normalizeName(text(entry.name) ?? ''),
          ...requires.map(({ name, specifier }) => name + (canonicalSpecifier(specifier) ?? '')).sort(),
        ].join();
      })
      .sort()
      .join(';');
  return outline(settings['dependency-metadata']) === outline(at(document, 'manifest', 'dependency-metadata'));
}

function compareMarkers(key: string, settings: Table, locked: unknown, context: UvContext): Freshness | undefined {
  const now = texts([settings[key]].flat());
  const old = texts(locked);
  const isSame =
    now.length === old.length &&
    now.every((marker, i) => sameCondition({ all: [marker] }, { all: [old[i]] }, context.requiresPython) !== 'no');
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
  const indexes = uvIndexes(settings, root);
  if (!indexes.some(({ role }) => role === 'default' || role === 'none')) return undefined;
  const located = (url: string): string =>
    url.startsWith('http') ? url.replace(/\/$/, '') : resolve(root, url.startsWith('file:') ? fileURLToPath(url) : url);
  const configured = indexes.flatMap(({ url }) => (url ? located(url) : []));
  const registries = packages.flatMap(({ entry }) => text(at(entry, 'source', 'registry')) ?? []);
  if (registries.every((registry) => configured.includes(located(redactUrls(registry))))) return undefined;
  return stale(
    'it has packages from an index that the project no longer names',
    files.locate(pyprojectIn(root), 'url', 'uv.index'),
  );
}
