// What a compiled file was asked to contain, and whether its pins meet that.
import { type Answer, answer } from '../../../base/answer.js';
import { comparisonsIn } from '../../../packaging/equivalence.js';
import { markerJudge, parseMarker } from '../../../packaging/marker.js';
import { normalizeName } from '../../../packaging/name.js';
import { firstUnmet, unknown } from '../../locks/freshness.js';
import type { ManifestReaders } from '../../package-manager.js';
import type { ProjectFiles } from '../../project-files.js';
import { type Declaration, type Freshness, MAIN_GROUP, type Manifest, type Pin } from '../../project.js';
import { type CompileCommand, findInput } from './compile-command.js';

export interface Inputs {
  readonly manifests: readonly Manifest[];
  readonly declarations: readonly Declaration[];
  readonly constraints: readonly Declaration[];
  /** Packages that the options or settings keep out of the file. */
  readonly leftOut: readonly (string | undefined)[];
  /** Why `declarations` may be incomplete. */
  readonly doubt?: Freshness;
}

export function readInputs(
  names: readonly string[],
  command: CompileCommand | undefined,
  lock: string,
  files: ProjectFiles,
  manifestReaders: ManifestReaders,
): Inputs {
  const values = command?.values ?? (() => []);
  const read = (list: readonly string[]): Manifest[] => {
    const paths = list.flatMap((name) => findInput(name, lock, files) ?? []);
    // For a package, pip-compile is given setup.py even when the requirements are in setup.cfg.
    const withConfig = paths.flatMap((path) => (path.endsWith('setup.py') ? [path, path.replace(/py$/, 'cfg')] : path));
    return withConfig.flatMap((path) => manifestReaders.read(path, files));
  };
  const declared = (some: readonly Manifest[]): Declaration[] => some.flatMap(({ declarations }) => declarations);

  const extras = values('--extra')
    .flatMap((list) => list.split(','))
    .map((name) => `extra:${normalizeName(name)}`);
  const isCompiled = ({ group }: Declaration): boolean =>
    group === MAIN_GROUP || extras.includes(group) || (group.startsWith('extra:') && values('--all-extras').length > 0);
  // A group is given as `NAME` or `FILE:NAME`, and does not bring the main requirements.
  const groups = values('--group').map((value) => {
    const [, file = 'pyproject.toml', name = ''] = /^(?:(.*):)?([^:]*)$/.exec(value) ?? [];
    return { file, manifests: read([file]), group: `group:${normalizeName(name)}` };
  });
  const named = read(names);
  const manifests = [...named, ...groups.flatMap((item) => item.manifests)];
  const wanted = [
    ...declared(named).filter(isCompiled),
    ...groups.flatMap((item) => declared(item.manifests).filter(({ group }) => group === item.group)),
  ];

  // uv also obeys the settings of the project in which it runs.
  const usesSettings = command?.program === 'uv pip compile' && !values('--no-config').length;
  const project = usesSettings ? read(['pyproject.toml']) : [];
  const overriding = declared(read(values('--override', '--overrides')));
  const overridden = [
    ...[...overriding, ...declared(read(values('--exclude', '--excludes')))].map(({ name }) => name),
    ...project.flatMap(({ overrides = [] }) => overrides.flatMap(({ of }) => of ?? [])),
  ];
  const left = [
    ...values('--no-emit-package', '--unsafe-package').map(normalizeName),
    ...manifests.map(({ name }) => name),
    ...overridden,
  ];

  const constraining = read(values('-c', '--constraint', '--constraints'));
  const given = [
    ...names,
    ...groups.map(({ file }) => file),
    ...values('-c', '--constraint', '--constraints', '--override', '--overrides'),
  ];
  const missing = given.find((name) => !manifestReaders.hasName(name) || !findInput(name, lock, files));
  const gap =
    missing === undefined
      ? named.flatMap(({ gaps }) => gaps)[0]
      : `its input \`${missing}\` is not a manifest in the repository`;
  const lists = [...named.filter(({ file }) => !file.endsWith('.toml')), ...project, ...constraining];
  return {
    manifests,
    leftOut: left,
    declarations: wanted.filter(({ name }) => !left.includes(name)),
    constraints: [
      ...[...lists.flatMap(({ constraints = [] }) => constraints), ...declared(constraining)].filter(
        ({ name }) => !overridden.includes(name),
      ),
      ...overriding,
    ],
    doubt:
      gap || !manifests.length ? unknown(gap ?? 'it does not name the files that it was compiled from') : undefined,
  };
}

/** The first input that the pins do not meet. Where the header does not decide an input's marker, that is only a doubt. */
export function firstUnmetInput(
  { declarations, constraints }: Inputs,
  pins: readonly Pin[],
  target: CompileCommand['target'],
  omitted: readonly string[],
): Freshness | undefined {
  const mayBeAbsent = ({ name, url }: Declaration): boolean => omitted.includes(name) || url !== undefined;
  const unmet = (applies: Answer): Freshness | undefined => {
    const isMeant = ({ marker }: Declaration): boolean => appliesTo(target, marker) === applies;
    return (
      firstUnmet(declarations.filter(isMeant), pins, mayBeAbsent) ??
      firstUnmet(constraints.filter(isMeant), pins, () => true)
    );
  };
  const doubt = unmet('unknown');
  return (
    unmet('yes') ??
    (doubt?.state === 'stale'
      ? unknown(`${doubt.reason}, which is right if its marker did not hold where it was compiled`)
      : undefined)
  );
}

/** Whether a marker was true where the file was compiled, as far as its header tells. */
function appliesTo(target: CompileCommand['target'], marker: string | undefined): Answer {
  if (marker === undefined) return 'yes';
  const parsed = parseMarker(marker);
  if (!parsed) return 'unknown';
  const variables = comparisonsIn(parsed).map(({ variable }) => variable);
  // A universal file is for every platform, but only for the Pythons from the one that wrote it onwards.
  if (target === 'universal') return variables.some((name) => /version|extra/.test(name)) ? 'unknown' : 'yes';
  return variables.every((name) => name in target) ? answer(markerJudge(target)(marker)) : 'unknown';
}
