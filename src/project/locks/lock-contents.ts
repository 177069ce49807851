// Where a lock or an export takes each release from. This looks at all of the text, also at what a check leaves out.
import { isTable, type Table } from '../../base/collections.js';
import { redactUrls } from '../../base/urls.js';
import { parseToml } from '../../io/toml.js';
import { parseYaml } from '../../io/yaml.js';
import { normalizeName } from '../../packaging/name.js';
import { entries, table, tables, text, texts } from '../lenient.js';
import { keyOf, toRecord } from '../managers/pixi/pixi-record.js';

export interface LockedRelease {
  readonly name: string;
  readonly version: string;
  /** Its index, URL, repository or folder, as the file writes it. Empty for the default index. */
  readonly source: string;
  /** The URLs or names of its archives, and their hashes. */
  readonly archives: readonly string[];
  readonly hashes: readonly string[];
}

export interface LockContents {
  readonly releases: readonly LockedRelease[];
  /** What else steers an install or the next refresh: options, indexes, and the command in the header. */
  readonly options: readonly string[];
}

const SOURCE_KEYS = 'source index url path git hg svn bzr ref revision subdirectory vcs directory archive'.split(' ');
const ARCHIVE_KEYS = ['sdist', 'wheels', 'files'];

/** Throws an InputError for TOML or YAML that is not valid. */
export function lockContents(content: string, file: string): LockContents {
  if (file.endsWith('pixi.lock')) return ofPixi(table(parseYaml(content, file, { scalarsAsText: true })));
  const headers =
    content.match(/^#.*(?:pip-compile|uv pip compile|uv export) (?!with Python).*|^#.*coding[:=].*/gm) ?? [];
  const { releases, options } = /\.(?:lock|toml)$/.test(file)
    ? ofToml(parseToml(content, file))
    : ofRequirements(content);
  return { releases, options: [...options, ...headers.map((line) => line.slice(1).trim())] };
}

/** Every text in a value, with the key that it stands under. */
function textsIn(value: unknown, key = ''): [key: string, text: string][] {
  if (typeof value === 'string') return [[key, value]];
  if (Array.isArray(value)) return value.flatMap((item) => textsIn(item, key));
  return isTable(value) ? entries(value).flatMap(([name, item]) => textsIn(item, name)) : [];
}

function ofToml({ package: one, packages: many, distribution, ...others }: Table): LockContents {
  const releases = [one, many, distribution].flatMap(tables).map((entry): LockedRelease => {
    const ofArchives = ARCHIVE_KEYS.flatMap((key) => textsIn(entry[key]));
    const under = (keys: RegExp): string[] => ofArchives.flatMap(([key, value]) => (keys.test(key) ? value : []));
    return {
      name: normalizeName(text(entry.name) ?? ''),
      version: text(entry.version) ?? '',
      source: SOURCE_KEYS.flatMap((key) => textsIn(entry[key], key).map(([name, value]) => `${name} ${value}`)).join(
        ', ',
      ),
      archives: under(/^(?:url|path|file|filename|name)$/),
      hashes: under(/^(?:hash|sha\d+|md5|blake2\w*)$/),
    };
  });
  return { releases, options: textsIn(others).flatMap(([, value]) => (value.includes('://') ? value : [])) };
}

/** A build is part of a conda package's version, and its channel is its source. */
function ofPixi({ packages, environments }: Table): LockContents {
  const releases = tables(packages).map((entry): LockedRelease => {
    const { pin, build } = toRecord(entry);
    const url = keyOf(entry);
    const isFromIndex = /^https?:.*\.(?:whl|gz|zip)$/.test(url);
    const otherSource = isFromIndex ? '' : url;
    return {
      name: normalizeName(pin.name),
      version: [pin.version, build].filter(Boolean).join(' '),
      source: entry.conda ? `index ${url.replace(/(?:\/[^/]*){2}$/, '')}` : otherSource,
      archives: entry.conda || isFromIndex ? [url] : [],
      hashes: texts([entry.sha256]),
    };
  });
  const settings = entries(environments).map(([, entry]) => ({ ...table(entry), packages: undefined }));
  return { releases, options: textsIn(settings).flatMap(([, value]) => (value.includes('://') ? value : [])) };
}

/** pip ends a line wherever Python's `splitlines` does. */
// eslint-disable-next-line no-control-regex
const LINE_END = /\r\n|[\n\v\f\r\x1c-\x1e\x85\u2028\u2029]/;

function ofRequirements(content: string): LockContents {
  const lines = content
    .split(LINE_END)
    .map((line) => line.replace(/(?:^|\s)#.*/, ''))
    .join('\n')
    .replaceAll('\\\n', '')
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
  const releases: LockedRelease[] = [];
  const options: string[] = [];
  for (const line of lines) {
    const words = line.split(/\s+/);
    const rest = words.filter((word) => !word.startsWith('--hash=')).join(' ');
    const [, name, version = ''] =
      /^(\w[\w.-]*)(?:\[[\w.,-]*\])?===?([\w.!+-]+)(?: ?;(?:(?! -)[^$])*)?$/.exec(rest) ?? [];
    const hashes = words.flatMap((word) => (word.startsWith('--hash=') ? word.slice('--hash='.length) : []));
    if (name) releases.push({ name: normalizeName(name), version, source: '', archives: [], hashes });
    else options.push(redactUrls(line) === line ? line : `${redactUrls(line)} ${line.replace(/^[^#?]*/, '')}`.trim());
  }
  return { releases, options };
}
