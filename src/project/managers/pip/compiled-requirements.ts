import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { type Dictionary, unique } from '../../../base/collections.js';
import { InputError } from '../../../base/errors.js';
import { redactUrls, shellQuote } from '../../../base/text.js';
import { sourceOfUrl } from '../../../baseline/package-source.js';
import { displayPath, isFile } from '../../../io/paths.js';
import { markerJudge } from '../../../packaging/marker.js';
import { normalizeName } from '../../../packaging/name.js';
import { combineVerdicts, FRESH, stale, unknown } from '../../locks/freshness.js';
import { truncatedLockError } from '../../locks/lock-text.js';
import { covered } from '../../locks/pin-groups.js';
import { withUpgradePackages } from '../../locks/relock-command.js';
import type { LockReader } from '../../package-manager.js';
import type { ProjectFiles } from '../../project-files.js';
import { type Declaration, type Freshness, MAIN_GROUP, type Pin } from '../../project.js';
import { exportFreshness } from '../uv/uv-export.js';
import { compileCommand, type CompileCommand, findInput, headerCommand } from './compile-command.js';
import { firstUnmetInput, type Inputs, readInputs } from './compile-inputs.js';
import { compileUpdate } from './compile-update.js';
import { changedExtras } from './compiled-extras.js';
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
  const sibling = path.replace(/\.\w+$/, '.in');
  const inputs =
    command && (command.operands.length || command.values('--group').length)
      ? command.operands
      : [...unique(declarations.flatMap(credits)), ...(sibling !== path && isFile(sibling) ? [basename(sibling)] : [])];
  const multi = /^# SHA1:(\w+)/.exec(content)?.[1];
  const relock = multi
    ? 'pip-compile-multi'
    : redactUrls(command?.text ?? headerCommand(content) ?? `pip-compile ${inputs.map(shellQuote).join(' ')}`.trim());
  const pinsFor = (markers: Dictionary<string>): Pin[] => {
    const holds = markerJudge(markers);
    return pins.filter((_, i) => holds(declarations[i]?.marker));
  };

  return {
    file,
    main: isMainList(path),
    relock,
    relockWith: /^(?:pip-compile|uv pip compile) /.test(relock)
      ? (exact) => withUpgradePackages(relock, exact)
      : undefined,
    update() {
      const read = readInputs(inputs, command, path, files, anyManifest);
      const madeFrom = unique([...read.declarations, ...read.constraints].map(({ location }) => location.file));
      return compileUpdate(path, content, files, madeFrom);
    },
    sync: `${relock.startsWith('uv') ? 'uv ' : ''}pip install -r ${shellQuote(file)}`,
    pins,
    indexes,
    inputs: inputs.flatMap((name) => findInput(name, path, files) ?? []).map(files.name),
    lacking() {
      const wanted = readInputs(inputs, command, path, files, anyManifest).declarations.filter(
        ({ marker, url }) => !marker && !url,
      );
      return unique(wanted.map(({ name }) => name)).filter(
        (name) => !UNSAFE.includes(name) && !pins.some((pin) => pin.name === name),
      );
    },
    freshness(installed, takenOut = []) {
      if (multi && isFile(sibling)) return multiFreshness(multi, sibling, files);
      if (command?.doubt) return command.doubt;
      if (command?.program === 'uv export') return exportFreshness(command, path, files, pinsFor);
      const read = readInputs(inputs, command, path, files, anyManifest);
      const omitted = [...UNSAFE, ...takenOut, ...(content.match(/(?<=^# )[\w.-]+$/gm) ?? []).map(normalizeName)];
      const own = declarations.filter(({ location }) => location.file === file);
      return combineVerdicts([
        firstUnmetInput(read, pins, command?.target ?? {}, omitted),
        changedExtras({ ...read, leftOut: [...read.leftOut, ...omitted] }, own, command, installed),
        read.doubt ?? orphan(read, own, command),
      ]);
    },
    select: (markers) => covered([{ group: MAIN_GROUP, pins: pinsFor(markers) }]),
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
  { manifests, declarations, leftOut }: Inputs,
  entries: readonly Entry[],
  command: CompileCommand | undefined,
): Freshness | undefined {
  if (manifests.some(({ localProjects }) => localProjects?.length)) return undefined;
  const hasOtherParent = ({ comments }: Entry): boolean =>
    /[a-z]/i.test(comments.replace(/\bvia\b|-[rc] [^\s,]+|(?<!\S)\S+ \([^()]*\)/g, ''));
  const credited = entries.filter(
    (entry) => !leftOut.includes(entry.name) && credits(entry).length && !hasOtherParent(entry),
  );
  const notIn = (asked: readonly Declaration[]): Entry | undefined =>
    credited.find((entry) => !asked.some(({ name }) => name === entry.name));

  const gone = notIn(manifests.flatMap((manifest) => manifest.declarations));
  if (gone) {
    return stale(
      `it has \`${gone.name}\` for ${credits(gone).join(' and ')}, which no longer asks for it`,
      gone.location,
    );
  }
  // The compiler's own settings can add extras and groups that the header does not show.
  const moved = command && notIn(declarations);
  return moved && unknown(`it has \`${moved.name}\`, which is only in an extra or group that its header does not name`);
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
