/** The answer to a question that the facts at hand may not decide. */
export type Answer = 'yes' | 'no' | 'unknown';

export function answer(isTrue: boolean): Answer {
  return isTrue ? 'yes' : 'no';
}
