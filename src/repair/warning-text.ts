// Whether a release's files have the text of a warning. A message is often filled in from a template, and broken into
// lines, so it is compared word by word.
import { type Files, sourcesIn } from '../diagnosis/release-text.js';
import type { SourceFile } from '../trials/releases.js';

const PHRASE_WORDS = 4;
/** A name that a template is filled with stands within so many lines of the call or the decorator that deprecates it. */
const NEARBY_LINES = 4;
/** The share of its words from which a message counts as written out, and not as filled into a template. */
const WRITTEN_OUT = 0.75;
const DEPRECATES = /deprecat|warn\w{0,30}\(/i;
const IMPORT = /^(?:from|import) /;
const COMPILED = /\.(?:so|pyd)$/;
/** The prefix of a string, which would count as a word between two lines of one message. */
const STRING_START = /\b[fru](?=["'])|\\n/g;

/** What the files of one release have of one message. */
export interface WarningTraces {
  /** The words that are in a phrase of the files, and those that are only near a deprecation. */
  readonly inPhrases: ReadonlySet<string>;
  readonly nearby: ReadonlySet<string>;
  /** The largest share of its words that stand in a row. */
  readonly longestRun: number;
}

/** Numbers are left out, since a release often only postpones the removal. */
function wordsOf(text: string): string[] {
  return text.replace(STRING_START, ' ').match(/[a-z_]\w*/gi) ?? [];
}

/** With `isCompiled`, no line of Python has raised it, so it is looked for in extension modules too. */
export function tracesOf(message: string, files: Files, isCompiled: boolean): WarningTraces {
  const words = wordsOf(message);
  const phrases = words
    .slice(0, Math.max(1, words.length - PHRASE_WORDS + 1))
    .map((_, start) => words.slice(start, start + PHRASE_WORDS));
  const [inPhrases, nearby] = [new Set<string>(), new Set<string>()];
  let longest = 0;
  const texts = [...sourcesIn(files), ...(isCompiled ? files.filter(({ path }) => COMPILED.test(path)) : [])];
  for (const file of texts.filter(({ path }) => !/(?:^|\/)tests?\//.test(path))) {
    const { prose, separator, near } = digestOf(file);
    const has = (some: readonly string[]): boolean => prose.includes(separator + some.join(' ') + separator);
    for (const [start, phrase] of phrases.entries()) {
      if (!has(phrase)) continue;
      for (const word of phrase) inPhrases.add(word);
      while (start + longest < words.length && has(words.slice(start, start + longest + 1))) longest++;
    }
    for (const word of words) if (near.has(word)) nearby.add(word);
  }
  return { inPhrases, nearby, longestRun: longest / Math.max(1, words.length) };
}

interface Digest {
  /** The words of a source with a separator around each, or the whole text of a compiled file. */
  readonly prose: string;
  readonly separator: string;
  readonly near: ReadonlySet<string>;
}

/** One release is asked about many warnings. */
const digests = new WeakMap<SourceFile, Digest>();

function digestOf(file: SourceFile): Digest {
  const known = digests.get(file);
  if (known) return known;
  const text = DEPRECATES.test(file.read()) ? file.read() : '';
  const digest = COMPILED.test(file.path)
    ? { prose: text, separator: '', near: new Set<string>() }
    : { prose: ` ${wordsOf(text).join(' ')} `, separator: ' ', near: new Set(wordsNearDeprecations(text)) };
  digests.set(file, digest);
  return digest;
}

function wordsNearDeprecations(text: string): string[] {
  const lines = text.split('\n');
  return lines.flatMap((line, index) =>
    DEPRECATES.test(line) && !IMPORT.test(line)
      ? wordsOf(lines.slice(Math.max(0, index - NEARBY_LINES), index + NEARBY_LINES + 1).join(' '))
      : [],
  );
}

/** Whether a release lacks a warning that another one raises: a word of it, most of its phrases, or its wording. */
export function lacksWarning(release: WarningTraces, raising: WarningTraces): boolean {
  const has = (word: string): boolean => release.inPhrases.has(word) || release.nearby.has(word);
  const lacksPhrases = release.inPhrases.size < raising.inPhrases.size / 2;
  // In a large package, every word is near some deprecation. But a message that is written out shows as one run.
  const lacksWording = raising.longestRun >= WRITTEN_OUT && release.longestRun < raising.longestRun;
  return lacksPhrases || lacksWording || ![...raising.inPhrases, ...raising.nearby].every(has);
}
