// pip-compile and uv write their command into the first comment of a compiled file, and so name its inputs.
import { dirname, resolve } from 'node:path';
import { unique } from '../../../base/collections.js';
import { ancestors, isFile } from '../../../io/paths.js';
import { splitWords } from '../../../io/shell-words.js';
import { comparisonsIn } from '../../../packaging/equivalence.js';
import { markerJudge, parseMarker } from '../../../packaging/marker.js';
import { normalizeName } from '../../../packaging/name.js';
import { firstUnmet, unknown } from '../../locks/freshness.js';
import type { AnyManifest } from '../../package-manager.js';
import type { ProjectFiles } from '../../project-files.js';
import { type Declaration, type Freshness, MAIN_GROUP, type Manifest, type Pin } from '../../project.js';

export interface CompileCommand {
  readonly text: string;
  /** The values of an option under any of its names. A switch has an empty one. */
  readonly values: (...names: string[]) => string[];
  readonly operands: readonly string[];
  readonly python?: string;
}

const SWITCH =
  /^--(?:no-(?!emit-package|binary)|all-|allow-|generate-|strip-|emit-|reuse-)|^--(?:universal|upgrade|pre|quiet|verbose|frozen|locked|annotate|header|rebuild|only-dev|only-build-deps|system|offline|refresh)$|^-[qvU]+$/;

export function compileCommand(content: string): CompileCommand | undefined {
  const header = /^(?:#.*\n|\n){0,30}/.exec(content)?.[0] ?? '';
  const [, program, rest = ''] = /^#\s+(pip-compile(?!-)|uv pip compile|uv export)(.*)/m.exec(header) ?? [];
  if (!program) return undefined;
  const words = splitWords(rest, { escapes: false }) ?? [];
  const options: [string, string][] = [];
  const operands: string[] = program === 'uv export' ? ['pyproject.toml'] : [];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const [name = '', inline] = word.split(/=(.*)/);
    if (/^-./.test(word)) {
      options.push([name, inline ?? (SWITCH.test(name) || /^-./.test(words[0] ?? '') ? '' : (words.shift() ?? ''))]);
    } else operands.push(word);
  }
  const values = (...names: string[]): string[] =>
    options.filter(([name]) => names.includes(name)).map(([, value]) => value);
  const python =
    /with [Pp]ython (3\.\d+)/.exec(header)?.[1] ??
    /3\.\d+/.exec(values('--python-version', '--python', '-p').join())?.[0];
  return { text: (program + rest).trim(), values, operands, python: values('--universal').length ? undefined : python };
}

/** The header's paths start where the command ran: the file's own folder, or one above it. */
export function findInput(name: string, lock: string, files: ProjectFiles): string | undefined {
  const folders = unique([dirname(lock), files.folder, ...ancestors(dirname(lock)).slice(1, 4)]);
  return folders
    .map((folder) => resolve(folder, name.replaceAll('\\', '/')))
    .find((path) => path !== lock && isFile(path) && files.mayFollow(path));
}

export interface Inputs {
  readonly manifests: readonly Manifest[];
  readonly declarations: readonly Declaration[];
  readonly constraints: readonly Declaration[];
  /** Why `declarations` may be incomplete. */
  readonly doubt?: Freshness;
}

export function readInputs(
  names: readonly string[],
  command: CompileCommand | undefined,
  lock: string,
  files: ProjectFiles,
  anyManifest: AnyManifest,
): Inputs {
  const values = command?.values ?? (() => []);
  const read = (list: readonly string[]): Manifest[] => {
    const paths = list.flatMap((name) => findInput(name, lock, files) ?? []);
    // For a package, pip-compile is given setup.py even when the requirements are in setup.cfg.
    const withConfig = paths.flatMap((path) => (path.endsWith('setup.py') ? [path, path.replace(/py$/, 'cfg')] : path));
    return withConfig.flatMap((path) => anyManifest.read(path, files));
  };
  const groups = values('--group', '--only-group').map((name) => `group:${normalizeName(name.replace(/.*:/, ''))}`);
  const onlyGroups = !names.length || values('--only-group', '--only-dev', '--package', '--only-build-deps').length > 0;
  const manifests = read(names.length || !groups.length ? names : ['pyproject.toml']);
  const constraining = read(values('-c', '--constraint', '--constraints'));
  const extras = values('--extra')
    .flatMap((list) => list.split(','))
    .map((name) => `extra:${normalizeName(name)}`);
  const isCompiled = ({ group }: Declaration): boolean =>
    [...groups, ...extras].includes(group) ||
    (!onlyGroups && (group === MAIN_GROUP || (group.startsWith('extra:') && values('--all-extras').length > 0)));
  const left = [
    ...values('--no-emit-package', '--unsafe-package', '--prune').map(normalizeName),
    ...manifests.map(({ name }) => name),
  ];
  const overridden = read(values('--override', '--overrides')).flatMap(({ declarations }) =>
    declarations.map(({ name }) => name),
  );

  const missing = names.find((name) => !anyManifest.hasName(name) || !findInput(name, lock, files));
  const gap =
    missing === undefined
      ? manifests.flatMap(({ gaps }) => gaps)[0]
      : `its input \`${missing}\` is not a manifest in the repository`;
  return {
    manifests,
    declarations: manifests
      .flatMap(({ declarations }) => declarations)
      .filter((item) => isCompiled(item) && ![...left, ...overridden].includes(item.name)),
    constraints: [...manifests, ...constraining]
      .flatMap(({ constraints = [] }) => constraints)
      .concat(constraining.flatMap(({ declarations }) => declarations)),
    doubt:
      gap || !manifests.length ? unknown(gap ?? 'it does not name the files that it was compiled from') : undefined,
  };
}

/**
 * The first input that the pins do not meet. The output is for one environment, so an input under a marker counts only
 * where the header's Python version alone decides that marker.
 */
export function firstUnmetInput(
  { declarations, constraints }: Inputs,
  pins: readonly Pin[],
  python: string | undefined,
  omitted: readonly string[],
): Freshness | undefined {
  const holds = markerJudge({ python_version: python });
  const applies = ({ marker }: Declaration): boolean => {
    const parsed = marker && python ? parseMarker(marker) : undefined;
    return parsed
      ? comparisonsIn(parsed).every(({ variable }) => variable === 'python_version') && holds(marker)
      : !marker;
  };
  return (
    firstUnmet(declarations.filter(applies), pins, ({ name, url }) => omitted.includes(name) || url !== undefined) ??
    firstUnmet(constraints.filter(applies), pins, () => true)
  );
}
