// An export must be what its header's command writes from the lock. Both are compared on a range of interpreters.
import { dirname, join } from 'node:path';
import { dictionary, type Dictionary, keysOfBoth } from '../../../base/collections.js';
import { InputError } from '../../../base/errors.js';
import { baselineMarkers } from '../../../baseline/baseline-target.js';
import { expandGlob } from '../../../io/find-files.js';
import { isFile } from '../../../io/paths.js';
import { markerJudge } from '../../../packaging/marker.js';
import { normalizeName } from '../../../packaging/name.js';
import { END_OF_LIFE } from '../../../packaging/python-releases.js';
import { rangeAllows } from '../../../packaging/range.js';
import { entries, items, table, text, texts } from '../../lenient.js';
import { FRESH, stale, unknown } from '../../locks/freshness.js';
import { NewerLockError } from '../../package-manager.js';
import type { ProjectFiles } from '../../project-files.js';
import type { Freshness, Pin } from '../../project.js';
import { type CompileCommand, compileCommand, findInput } from '../pip/compile-command.js';
import { pyprojectIn, workspaceRoot } from '../pyproject/workspace.js';
import { conflictToken, groupsOf, membersOf, pinWalker } from './uv-graph.js';
import { parseUvLock } from './uv-lock.js';
import type { UvLock, UvPackage } from './uv-model.js';
import { uvSettings } from './uv-settings.js';

const PLATFORMS = [
  ['linux', 'x86_64'],
  ['linux', 'arm64'],
  ['macos', 'arm64'],
  ['macos', 'x86_64'],
  ['windows', 'x86_64'],
] as const;

/** `exported` gives the export's pins for an interpreter. */
export function exportFreshness(
  command: CompileCommand,
  path: string,
  files: ProjectFiles,
  exported: (markers: Dictionary<string>) => readonly Pin[],
): Freshness {
  const [script] = command.values('--script');
  const [folder = '.'] = command.values('--project', '--directory');
  const manifest = findInput(script ?? `${folder}/pyproject.toml`, path, files);
  const file = manifest && (script ? `${manifest}.lock` : join(workspaceRoot(dirname(manifest), files), 'uv.lock'));
  const content = file && files.text(file);
  if (!manifest || !file || !content) return unknown('the lock that it was exported from is not in the repository');

  const lock = tryLock(file, content);
  if (!lock) return unknown(`\`${files.name(file)}\`, which it was exported from, cannot be read`);
  const settings = script ? {} : uvSettings(dirname(manifest), files);
  const differenceWith = (defaultGroups: unknown): string | undefined => {
    const { roots, tokens } = chosenEdges(command, lock, dirname(manifest), defaultGroups);
    const omitted = command.values('--no-emit-package').map(normalizeName);
    for (const markers of interpretersOf(lock)) {
      const locked = pinWalker(lock, markers, command.values('--prune').map(normalizeName))(roots, tokens);
      const found = firstDifference(
        exported(markers),
        locked.filter(({ name }) => !omitted.includes(name)),
        lock,
        files.name(file),
      );
      if (found) return found;
    }
    return undefined;
  };

  const difference = differenceWith(settings['default-groups'] ?? ['dev']);
  if (!difference) return FRESH;
  return differenceWith([])
    ? stale(difference)
    : unknown('it lacks the default groups, which an environment variable may have turned off');
}

function tryLock(file: string, content: string): UvLock | undefined {
  try {
    return parseUvLock(file, content);
  } catch (error) {
    if (error instanceof InputError || error instanceof NewerLockError) return undefined;
    throw error;
  }
}

function interpretersOf({ document }: UvLock): Dictionary<string>[] {
  const specifier = text(document['requires-python']) ?? '';
  const exact = specifier.match(/\d+\.\d+\.\d+/g) ?? [];
  const versions = [...Object.keys(END_OF_LIFE).map((minor) => `${minor}.50`), ...exact].filter((version) =>
    rangeAllows({ specifier }, version),
  );
  const supported = texts(document['supported-markers']);
  return versions
    .flatMap((version) =>
      PLATFORMS.map(([os, architecture]) =>
        baselineMarkers({ python: { implementation: 'cpython', version }, platform: { os, architecture } }),
      ),
    )
    .filter((markers) => !supported.length || supported.some((marker) => markerJudge(markers)(marker)));
}

/** The edges of the members, extras and groups that the command's options choose. */
function chosenEdges(
  { values }: CompileCommand,
  lock: UvLock,
  folder: string,
  defaultGroups: unknown,
): { roots: unknown[]; tokens: string[] } {
  const has = (...flags: string[]): boolean => values(...flags).length > 0;
  const named = (...flags: string[]): string[] =>
    values(...flags)
      .flatMap((list) => list.split(','))
      .map(normalizeName);
  const isOnlyGroups = has('--only-group', '--only-dev');
  const defaults = isOnlyGroups || has('--no-default-groups') ? [] : [defaultGroups].flat();
  const wanted = [
    ...named('--group', '--only-group'),
    ...(has('--only-dev', '--dev') ? ['dev'] : []),
    ...texts(defaults).map(normalizeName),
  ];
  const unwanted = [...named('--no-group'), ...(has('--no-dev') ? ['dev'] : [])];
  const takesGroup = ([name]: [string, unknown]): boolean =>
    (has('--all-groups') || defaults.includes('all') || wanted.includes(name)) && !unwanted.includes(name);
  const takesExtra = ([name]: [string, unknown]): boolean =>
    !isOnlyGroups && (has('--all-extras') || named('--extra').includes(name)) && !named('--no-extra').includes(name);

  const members = membersOf(lock);
  const here = members.filter((member) => member.folder === folder);
  const isChosen = (member: UvPackage): boolean =>
    has('--package')
      ? named('--package').includes(member.pin.name)
      : has('--all-packages') || !here.length || here.includes(member);
  const ofRoot = table(lock.document.manifest);
  const chosen = [
    {
      token: '',
      edges: [
        ofRoot.requirements,
        ...entries(ofRoot['dependency-groups'])
          .filter(takesGroup)
          .map(([, list]) => list),
      ].flatMap(items),
    },
    ...members.filter(isChosen).flatMap(({ pin: { name }, entry }) => [
      { token: conflictToken('project', name), edges: isOnlyGroups ? [] : items(entry.dependencies) },
      ...entries(entry['optional-dependencies'])
        .filter(takesExtra)
        .map(([key, list]) => ({ token: conflictToken('extra', name, key), edges: items(list) })),
      ...groupsOf(entry)
        .filter(takesGroup)
        .map(([key, list]) => ({ token: conflictToken('group', name, key), edges: items(list) })),
    ]),
  ];
  return { roots: chosen.flatMap(({ edges }) => edges), tokens: chosen.map(({ token }) => token) };
}

/** Folders and files of the repository are left aside: an export names them by their paths, or leaves them out. */
function firstDifference(
  exported: readonly Pin[],
  locked: readonly Pin[],
  lock: UvLock,
  file: string,
): string | undefined {
  const local = lock.packages.flatMap(({ pin }) => (pin.source?.type === 'path' ? pin.name : []));
  const releases = (pins: readonly Pin[]): Dictionary<string> =>
    dictionary(
      pins
        .filter(({ name }) => !local.includes(name))
        .map(({ name, version = '', source }) => [name, source ? (source.commit ?? source.type) : version]),
    );
  const ours = releases(exported);
  const theirs = releases(locked);
  const name = keysOfBoth(ours, theirs).find((key) => ours[key] !== theirs[key]);
  if (name === undefined) return undefined;
  if (!(name in ours)) return `it lacks ${name}, which an export of \`${file}\` has`;
  return `it has ${name} ${ours[name] ?? ''}, and an export of \`${file}\` has ${theirs[name] ?? 'none'}`;
}

/** The exports one folder below the project. A folder with a pyproject.toml is another project. */
export function findUvExports(files: ProjectFiles): string[] {
  return expandGlob(files.folder, '*/*requirements*.txt')
    .filter((path) => isFile(path) && files.mayFollow(path) && !files.isUncommitted(path))
    .filter((path) => !isFile(pyprojectIn(dirname(path))))
    .filter((path) => compileCommand(files.text(path) ?? '')?.program === 'uv export');
}
