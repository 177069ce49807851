import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { unique } from '../../../base/collections.js';
import { InputError } from '../../../base/errors.js';
import { redactUrls, shellQuote } from '../../../base/text.js';
import { sourceOfUrl } from '../../../baseline/package-source.js';
import { displayPath, isFile } from '../../../io/paths.js';
import { markerJudge } from '../../../packaging/marker.js';
import { normalizeName } from '../../../packaging/name.js';
import { combineVerdicts, formatDeclaration, FRESH, stale } from '../../locks/freshness.js';
import { truncatedLockError } from '../../locks/lock-text.js';
import { covered } from '../../locks/pin-groups.js';
import type { LockReader } from '../../package-manager.js';
import type { ProjectFiles } from '../../project-files.js';
import { type Declaration, type Freshness, MAIN_GROUP, type Pin } from '../../project.js';
import {
  compileCommand,
  type CompileCommand,
  findInput,
  firstUnmetInput,
  type Inputs,
  readInputs,
} from './compile-command.js';
import { type Entry, isMainList, readRequirements } from './requirements-file.js';

/** pip-compile leaves these out unless it is told otherwise. */
const UNSAFE = ['pip', 'setuptools', 'distribute'];

/** The output of pip-compile, pip-compile-multi, `uv pip compile` and `uv export`. */
export const readCompiled: LockReader = (path, content, files, anyManifest) => {
  const { declarations, indexes } = readRequirements(path, files);
  const file = files.name(path);
  const command = compileCommand(content);
  if (/(?:\\|--hash=\w+:\w{0,31}|--h\w{0,3}=?\w*)$/.test(content.trimEnd().slice(-80))) {
    throw truncatedLockError(content, path, 'its last line is not finished');
  }
  const broken = declarations.find(({ specifier, location }) => location.file === file && /^=+$/.test(specifier));
  if (broken) {
    throw new InputError(displayPath(path), broken.location.line, 'the file is cut off: this pin has no version');
  }

  const pins = declarations.map((entry) => toPin(entry, file));
  const sibling = path.replace(/\.txt$/, '.in');
  const inputs = command?.operands.length
    ? command.operands
    : [...unique(declarations.flatMap(credits)), ...(sibling !== path && isFile(sibling) ? [basename(sibling)] : [])];
  const multi = /^# SHA1:(\w+)/.exec(content)?.[1];
  const relock = multi
    ? 'pip-compile-multi'
    : redactUrls(command?.text ?? `pip-compile ${inputs.map(shellQuote).join(' ')}`.trim());
  return {
    file,
    main: isMainList(path),
    relock,
    sync: `${relock.startsWith('uv') ? 'uv ' : ''}pip install -r ${shellQuote(file)}`,
    pins,
    indexes,
    inputs: inputs.flatMap((name) => findInput(name, path, files) ?? []).map(files.name),
    freshness() {
      if (multi && isFile(sibling)) return multiFreshness(multi, sibling, files);
      const read = readInputs(inputs, command, path, files, anyManifest);
      const omitted = [...UNSAFE, ...(content.match(/(?<=^# )[\w.-]+$/gm) ?? []).map(normalizeName)];
      const own = declarations.filter(({ location }) => location.file === file);
      return combineVerdicts([
        firstUnmetInput(read, pins, command?.python, omitted),
        changedExtras(read, own, command),
        read.doubt ?? orphan(read, own, command),
      ]);
    },
    select(markers) {
      const holds = markerJudge(markers);
      return covered([{ group: MAIN_GROUP, pins: pins.filter((_, i) => holds(declarations[i]?.marker)) }]);
    },
  };
};

function toPin({ name, specifier, url, location }: Declaration, file: string): Pin {
  const version = /^===?([^,*]+)$/.exec(specifier)?.[1];
  return {
    name,
    version,
    source: url ? sourceOfUrl(url) : undefined,
    line: location.file === file ? location.line : undefined,
  };
}

/** The input files that a pin's `# via` comment credits it to. */
function credits({ comments }: Entry): string[] {
  return [...comments.matchAll(/-r ([^\s,]+)|\(([^\s():]+\.(?:toml|cfg|py))[):]/g)].map(
    ([, list, manifest]) => list ?? manifest ?? '',
  );
}

/** A pin that only an input asked for, when no input does any more. */
function orphan(
  { manifests }: Inputs,
  entries: readonly Entry[],
  command: CompileCommand | undefined,
): Freshness | undefined {
  if (manifests.some(({ localProjects }) => localProjects?.length) || command?.text.includes('build-deps')) {
    return undefined;
  }
  const requested = new Set(manifests.flatMap(({ declarations }) => declarations.map(({ name }) => name)));
  const hasOtherParent = ({ comments }: Entry): boolean =>
    /[a-z]/i.test(comments.replace(/\bvia\b|-[rc] [^\s,]+|\S+ \([^()]*\)/g, ''));
  const found = entries.find((entry) => !requested.has(entry.name) && credits(entry).length && !hasOtherParent(entry));
  return (
    found &&
    stale(`it has \`${found.name}\` for ${credits(found).join(' and ')}, which no longer asks for it`, found.location)
  );
}

/** Extras can only be compared where the compiler keeps them on the pins. */
function changedExtras(
  { declarations }: Inputs,
  entries: readonly Entry[],
  command: CompileCommand | undefined,
): Freshness | undefined {
  if (!command?.values('--no-strip-extras').length && !entries.some(({ extras }) => extras.length)) return undefined;
  const lacks = ({ name, extras, marker }: Declaration): boolean =>
    !marker && entries.some((entry) => entry.name === name && extras.some((extra) => !entry.extras.includes(extra)));
  const found = declarations.find(lacks);
  return (
    found &&
    stale(
      `${found.location.file} asks for ${formatDeclaration(found)}, but it was locked without that extra`,
      found.location,
    )
  );
}

/** `pip-compile-multi verify`: a SHA-1 of the input's sorted lines without comments, or of the whole input. */
function multiFreshness(stored: string, input: string, files: ProjectFiles): Freshness {
  const content = files.text(input) ?? '';
  const lines = content.split('\n').map((line) => line.replace(/#.*/, '').trim());
  const hashes = [lines.sort().join(''), content.trim()].map((text) => createHash('sha1').update(text).digest('hex'));
  const file = files.name(input);
  return hashes.includes(stored)
    ? FRESH
    : stale(`the requirements in ${file} have changed since it was written`, { file });
}
