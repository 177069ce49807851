import { isTable, type Table } from '../../model/collections.js';
import { tables } from '../lenient.js';
import { parseTomlLock } from './toml-lock.js';

const HEADING = '\n[[package]]\n';
const TEXT = String.raw`[^"\\\0-\x1F]*`;
const REGISTRY = String.raw`source = \{ registry = "(${TEXT})" \}`;
const TABLES = String.raw`\[\n((?: {4}\{.*\},\n)+)\]\n`;

/** A package from an index, as uv writes it: its own keys, its archives, and the lists of its extras. */
const PLAIN_PACKAGE = new RegExp(
  String.raw`^name = "(${TEXT})"\nversion = "(${TEXT})"\n${REGISTRY}\n` +
    String.raw`(?:resolution-markers = \[\n((?: {4}"${TEXT}",\n)+)\]\n)?(?:dependencies = ${TABLES})?` +
    String.raw`(?:sdist = \{.*\}\n)?(?:wheels = ${TABLES})?(?:\n\[package\.optional-dependencies\]\n([^]+))?$`,
);
const EXTRA = new RegExp(String.raw`([a-z\d-]+) = ${TABLES}`, 'y');
const EDGE = new RegExp(
  String.raw` {4}\{ name = "(${TEXT})"(?:, version = "(${TEXT})", ${REGISTRY})?` +
    String.raw`(?:, extra = \[("${TEXT}"(?:, "${TEXT}")*)\])?(?:, marker = "(${TEXT})")? \},\n`,
  'y',
);

/**
 * The TOML of a uv.lock, without its archives. Most packages have one plain shape, which a pattern reads several times
 * as fast as the TOML parser; all else goes to that parser.
 */
export function parseUvDocument(text: string, path: string): Table {
  const [head = '', ...blocks] = text.split(HEADING);
  const plain = blocks.map(plainPackage);
  try {
    const document = parseTomlLock([head, ...blocks.filter((_, i) => !plain[i])].join(HEADING), path);
    const others = tables(document.package).reverse();
    if (blocks.length && !isTable(document.package) && others.length === plain.filter((entry) => !entry).length)
      return { ...document, package: plain.map((entry) => entry ?? others.pop()) };
  } catch {
    // The whole text is parsed below, so that the error has its true line.
  }
  return parseTomlLock(text, path);
}

function plainPackage(block: string): Table | undefined {
  const match = PLAIN_PACKAGE.exec(block);
  if (!match) return undefined;
  const dependencies = match[5] && readAll(match[5], EDGE, toEdge);
  const extras = match[7] && readAll(match[7], EXTRA, toExtra);
  if (dependencies === null || extras === null) return undefined;
  return {
    name: match[1],
    version: match[2],
    source: { registry: match[3] },
    'resolution-markers': quotedIn(match[4]),
    dependencies,
    'optional-dependencies': extras && Object.fromEntries(extras),
  };
}

function toEdge(match: RegExpExecArray): Table {
  const source = match[3] === undefined ? undefined : { registry: match[3] };
  return { name: match[1], version: match[2], source, extra: quotedIn(match[4]), marker: match[5] };
}

function toExtra(match: RegExpExecArray): [string, Table[]] | null {
  const edges = readAll(match[2] ?? '', EDGE, toEdge);
  return edges && [match[1] ?? '', edges];
}

/** Null unless the text is made up of nothing but matches of the sticky pattern. */
function readAll<T>(text: string, pattern: RegExp, read: (match: RegExpExecArray) => T | null): T[] | null {
  const found: T[] = [];
  pattern.lastIndex = 0;
  while (pattern.lastIndex < text.length) {
    const match = pattern.exec(text);
    const item = match && read(match);
    if (!item) return null;
    found.push(item);
  }
  return found;
}

function quotedIn(list: string | undefined): string[] | undefined {
  return list?.split('"').filter((_, i) => i % 2);
}
