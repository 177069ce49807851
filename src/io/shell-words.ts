import { WINDOWS } from './paths.js';

/**
 * Splits a command as a shell would, but expands nothing. Undefined when a quote is left open. Where the command may
 * come from Windows, a backslash separates folders and `escapes` is false.
 */
export function splitWords(command: string, { escapes = !WINDOWS } = {}): string[] | undefined {
  const piece = escapes ? /'([^']*)'|"([^"]*)"|(\\.|[^\s'"])|(\s+)|['"]/g : /'([^']*)'|"([^"]*)"|([^\s'"])|(\s+)|['"]/g;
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
