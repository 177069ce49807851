import { WINDOWS } from './paths.js';

/** Splits a command as a shell would, but expands nothing. Undefined when a quote is left open. */
export function splitWords(command: string): string[] | undefined {
  // On Windows a backslash parts the folders of a path.
  const piece = WINDOWS ? /'([^']*)'|"([^"]*)"|([^\s'"])|(\s+)|['"]/g : /'([^']*)'|"([^"]*)"|(\\.|[^\s'"])|(\s+)|['"]/g;
  const words: string[] = [];
  let word: string | undefined;
  for (const [, single, double, bare, space] of `${command} `.matchAll(piece)) {
    const text = single ?? double ?? bare?.replace(/^\\(?=.)/, '');
    if (text !== undefined) word = (word ?? '') + text;
    else if (space === undefined) return undefined;
    else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  return words;
}
