import { tryJson } from '../../io/json.js';
import { isTable, type Table } from '../../model/collections.js';
import { tables } from '../lenient.js';
import { parseTomlLock } from './toml-lock.js';

const HEADING = '\n[[package]]\n';
const TEXT = String.raw`"([^"\\\0-\x1F]*)"`;

/** A package from an index, as uv writes it, with dependencies that have at most a marker. */
const PLAIN_PACKAGE = new RegExp(
  String.raw`^name = ${TEXT}\nversion = ${TEXT}\nsource = \{ registry = ${TEXT} \}\n` +
    String.raw`(?:dependencies = \[\n((?: {4}\{ name = ${TEXT}(?:, marker = ${TEXT})? \},\n)+)\]\n)?` +
    String.raw`(?:sdist = \{.*\}\n)?(?:wheels = \[\n(?: {4}\{.*\},\n)*\]\n)?$`,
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
  const edges = match[4]?.replaceAll('    { name = "', '{"name":"').replaceAll('", marker = "', '","marker":"');
  const dependencies = edges && tryJson(`[${edges.slice(0, -2)}]`);
  return edges && !dependencies
    ? undefined
    : { name: match[1], version: match[2], source: { registry: match[3] }, dependencies };
}
