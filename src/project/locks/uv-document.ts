import { tryJson } from '../../io/json.js';
import { isTable, type Table } from '../../model/collections.js';
import { tables } from '../lenient.js';
import { parseTomlLock } from './toml-lock.js';

const HEADING = '\n[[package]]\n';
const TEXT = String.raw`"[^"\\\0-\x1F]*"`;
const REGISTRY = String.raw`source = \{ registry = ${TEXT} \}`;
const EDGE = String.raw`\{ name = ${TEXT}(?:, version = ${TEXT}, ${REGISTRY})?(?:, extra = \[${TEXT}(?:, ${TEXT})*\])?(?:, marker = ${TEXT})? \}`;
const listOf = (item: string): string => String.raw`\[\n(?: {4}${item},\n)+\]\n`;

/** A package from an index, as uv writes it: its own keys, its archives, and the lists of its extras. */
const PLAIN_PACKAGE = new RegExp(
  String.raw`^(name = ${TEXT}\nversion = ${TEXT}\n${REGISTRY}\n` +
    `(?:resolution-markers = ${listOf(TEXT)})?(?:dependencies = ${listOf(EDGE)})?)` +
    String.raw`(?:sdist = \{.*\}\n)?(?:wheels = ${listOf(String.raw`\{.*\}`)})?` +
    String.raw`(?:\n\[package\.optional-dependencies\]\n((?:[a-z\d-]+ = ${listOf(EDGE)})+))?$`,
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
  const extras = match[2] === undefined ? '' : `,"optional-dependencies":{${asJsonMembers(match[2])}}`;
  // A text that looks like a key is quoted too, and spoils the JSON. The TOML parser then has its turn.
  const entry = tryJson(`{${asJsonMembers(match[1] ?? '')}${extras}}`);
  return isTable(entry) ? entry : undefined;
}

function asJsonMembers(lines: string): string {
  return `\n${lines}`
    .replace(/\n([a-z\d-]+) = /g, ',"$1":')
    .replace(/([{,]) ([a-z]+) = /g, '$1"$2":')
    .replaceAll(',\n]', ']')
    .slice(1);
}
