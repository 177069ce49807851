// The skeleton of a text is its letters and digits, in lower case. Quoting, escaping and wrapping a secret change its
// punctuation and leave its skeleton as it is, so secrets are looked for there.

/** Escapes that stand for punctuation, and the `E` with which pytest starts each line of an error. */
const ESCAPE = String.raw`%(?:25)?[\da-f]{2}|\\{1,8}(?:x[\da-f]{2}|u[\da-f]{4}|[nrt])|&#?\w{2,5};|^E(?= {2})`;
const LEFT_OUT = new RegExp(String.raw`${ESCAPE}|[^a-z\d%\\&]+|[%\\&]`, 'gim');
const PIECE = new RegExp(String.raw`${ESCAPE}|([a-z\d]+)`, 'gim');

export function skeletonOf(text: string): string {
  return text.replace(LEFT_OUT, '').toLowerCase();
}

/** For each character of the skeleton, its offset in the text. */
export function skeletonOffsets(text: string): number[] {
  const offsets: number[] = [];
  for (const { 1: word = '', index } of text.matchAll(PIECE)) {
    for (let at = 0; at < word.length; at++) offsets.push(index + at);
  }
  return offsets;
}

/** Words change between letters and digits, or from small letters to capitals, at most once. */
export function looksRandom(text: string): boolean {
  const changes = (word: string): number =>
    word.match(/[a-z](?=[A-Z][^a-z]|\d)|[A-Z](?=\d)|\d(?=[a-zA-Z])|[A-Z]{2}(?=[a-z])/g)?.length ?? 0;
  return text
    .split(/[^a-z\d]+/i)
    .some((word) => word.length >= 16 || changes(word) > 1 || /[^aeiouy\d]{6}/i.test(word));
}
