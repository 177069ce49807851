import { distance } from 'fastest-levenshtein';

/** The valid word that is closest to a mistyped one, and how many edits away it is. */
export function nearest(word: string, choices: readonly string[]): { choice: string; edits: number } {
  const typed = word.slice(0, 100).toLowerCase();
  return choices
    .map((choice) => ({ choice, edits: distance(typed, choice.toLowerCase()) }))
    .reduce((best, next) => (next.edits < best.edits ? next : best), { choice: '', edits: Infinity });
}

export function didYouMean(word: string, choices: readonly string[]): string {
  return choices.length ? `Did you mean ${nearest(word, choices).choice}?` : '';
}
