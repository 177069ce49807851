// pip-compile and uv write their command into the first comment of a compiled file, and so name its inputs.
import { dirname, resolve } from 'node:path';
import { dictionary, type Dictionary, unique } from '../../../base/collections.js';
import { baselineMarkers } from '../../../baseline/baseline-target.js';
import { ancestors, isFile } from '../../../io/paths.js';
import { splitWords } from '../../../io/shell-words.js';
import { unknown } from '../../locks/freshness.js';
import type { ProjectFiles } from '../../project-files.js';
import type { Freshness } from '../../project.js';
import { isKnownSwitch, VALUED } from './compile-options.js';

export interface CompileCommand {
  readonly text: string;
  readonly program: 'pip-compile' | 'uv pip compile' | 'uv export';
  /** The values of an option under any of its names. A switch has an empty one. */
  readonly values: (...names: string[]) => string[];
  readonly operands: readonly string[];
  /** The marker values that the header tells. A universal file has none, and is for all. */
  readonly target: Dictionary<string> | 'universal';
  /** Set when it has an option whose effect PyGuard does not know. */
  readonly doubt?: Freshness;
}

const headerOf = (content: string): string => /^(?:#.*\n|\n){0,30}/.exec(content)?.[0] ?? '';

/** The line that the header gives for writing the file again. It can be any command, such as `make upgrade`. */
export function headerCommand(content: string): string | undefined {
  return /(?:the following command|To update, run):\s*\n(?:#\s*\n)*#\s+(\S.*)/.exec(headerOf(content))?.[1]?.trim();
}

export function compileCommand(content: string): CompileCommand | undefined {
  const header = headerOf(content);
  const [, name, rest = ''] = /^#\s+(pip-compile(?!-)|uv pip compile|uv export)(.*)/m.exec(header) ?? [];
  const program = (['pip-compile', 'uv pip compile', 'uv export'] as const).find((known) => known === name);
  if (!program) return undefined;

  const words = splitWords(rest, { escapes: false })?.reverse() ?? [];
  const options: [string, string][] = [];
  const operands: string[] = program === 'uv export' ? ['pyproject.toml'] : [];
  for (let word = words.pop(); word !== undefined; word = words.pop()) {
    const [option = '', inline] = word.split(/=(.*)/);
    const takesValue =
      VALUED.has(option) && !(program === 'pip-compile' && option === '-p') && !/^-./.test(words.at(-1) ?? '');
    if (/^-./.test(word)) options.push([option, inline ?? (takesValue ? (words.pop() ?? '') : '')]);
    else operands.push(word);
  }
  const values = (...names: string[]): string[] =>
    options.filter(([option]) => names.includes(option)).map(([, value]) => value);
  const [unknownOption] = options.find(([option]) => !VALUED.has(option) && !isKnownSwitch(option)) ?? [];
  return {
    text: (program + rest).trim(),
    program,
    values,
    operands,
    target: values('--universal').length ? 'universal' : targetOf(header, values),
    doubt:
      unknownOption === undefined
        ? undefined
        : unknown(`it was written with \`${unknownOption}\`, whose effect PyGuard cannot tell`),
  };
}

const SYSTEMS = { linux: /linux/, macos: /macos|darwin/, windows: /windows/ };

function targetOf(header: string, values: CompileCommand['values']): Dictionary<string> {
  const python =
    /with [Pp]ython (3\.\d+)/.exec(header)?.[1] ??
    /3\.\d+/.exec(values('--python-version', '--python', '-p').join())?.[0];
  const [os] = Object.entries(SYSTEMS).find(([, pattern]) => pattern.test(values('--python-platform').join())) ?? [];
  const all = baselineMarkers({
    python: { implementation: 'cpython', version: python ?? '' },
    platform: { os: os ?? '', architecture: '' },
  });
  const told = [...(python ? ['python_version'] : []), ...(os ? ['sys_platform', 'platform_system', 'os_name'] : [])];
  return dictionary(told.map((variable) => [variable, all[variable] ?? '']));
}

/** The header's paths start where the command ran: the file's own folder, or one above it. */
export function findInput(name: string, lock: string, files: ProjectFiles): string | undefined {
  const folders = unique([dirname(lock), files.folder, ...ancestors(dirname(lock)).slice(1, 4)]);
  return folders
    .map((folder) => resolve(folder, name.replaceAll('\\', '/')))
    .find((path) => path !== lock && isFile(path) && files.mayFollow(path));
}
