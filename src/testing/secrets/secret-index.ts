// Finds known secrets in a text, whole or in part, in time that is linear in the text.
import { looksRandom, skeletonOf, skeletonOffsets } from './skeleton.js';

/** The start and the end of a piece of text. */
export type Span = readonly [start: number, end: number];

interface Spelling {
  readonly text: string;
  readonly skeleton: string;
  readonly offsets: readonly number[];
  /** No ordinary text looks like a part of it. */
  readonly isEncoded: boolean;
}

/** Matches are found by pieces of this many characters. */
const PIECE = 6;
/** A part of a secret that looks random is masked from this length on. */
const SHORTEST_RANDOM_PART = 8;
/** Any part of a secret is masked from this length on. */
const SHORTEST_PART = 24;
/** Next to the dots of a shortened value, even this much of a secret's start or end is masked. */
const SHORTEST_END = 3;
const MAX_PLACES_PER_PIECE = 8;
const FILTER_SIZE = 1 << 20;
const ELLIPSIS = /(?<!\.)\.{3}(?!\.)|…/g;

export class SecretIndex {
  private readonly literals = new Set<string>();
  private readonly pieces = new Map<string, [Spelling, number][]>();
  /** Tells for most positions, without making a string, that no piece starts there. */
  private readonly filter = new Uint8Array(FILTER_SIZE);
  private readonly ends = { starts: new Set<string>(), finishes: new Set<string>() };

  add(secret: string): void {
    const lines = secret.split(/[\r\n]+/).map((line) => line.trim());
    for (const text of new Set([secret.trim(), ...lines.filter((line) => line.length >= SHORTEST_RANDOM_PART)])) {
      this.addSpelling(text, false);
    }
    for (const text of encodingsOf(secret)) this.addSpelling(text, true);
  }

  find(text: string): Span[] {
    if (!this.literals.size && !this.pieces.size) return [];
    return [...this.findLiterals(text), ...this.findSkeletons(text), ...this.findBesideDots(text)];
  }

  private addSpelling(text: string, isEncoded: boolean): void {
    const skeleton = skeletonOf(text);
    // A skeleton leaves out the punctuation around it, and says too little of a secret that is mostly that.
    if (!isEncoded && (skeleton.length < SHORTEST_PART || skeleton.length < text.length / 2)) {
      for (const literal of escapesOf(text)) this.literals.add(literal);
    }
    const spelling = { text, skeleton, offsets: skeletonOffsets(text), isEncoded };
    for (let at = 0; at + PIECE <= skeleton.length; at++) {
      const piece = skeleton.slice(at, at + PIECE);
      const places = this.pieces.get(piece) ?? [];
      if (!at || places.length < MAX_PLACES_PER_PIECE) places.push([spelling, at]);
      this.pieces.set(piece, places);
      this.filter[hashAt(skeleton, at)] = 1;
    }
    for (let length = SHORTEST_END; !isEncoded && length < Math.min(skeleton.length, SHORTEST_PART); length++) {
      this.ends.starts.add(skeleton.slice(0, length));
      this.ends.finishes.add(skeleton.slice(-length));
    }
  }

  private *findLiterals(text: string): Generator<Span> {
    for (const literal of this.literals) {
      for (let at = text.indexOf(literal); at >= 0; at = text.indexOf(literal, at + literal.length)) {
        if (!isInsideWord(literal, text, [at, at + literal.length])) yield [at, at + literal.length];
      }
    }
  }

  private *findSkeletons(text: string): Generator<Span> {
    const skeleton = skeletonOf(text);
    let offsets: number[] | undefined;
    for (let at = 0; at + PIECE <= skeleton.length; at++) {
      const places = this.filter[hashAt(skeleton, at)] ? this.pieces.get(skeleton.slice(at, at + PIECE)) : undefined;
      let end = at;
      for (const [spelling, start] of places ?? []) {
        let length = PIECE;
        while (
          start + length < spelling.skeleton.length &&
          spelling.skeleton[start + length] === skeleton[at + length]
        ) {
          length++;
        }
        if (!givesAway(spelling, start, length)) continue;
        offsets ??= skeletonOffsets(text);
        const span = [offsets[at] ?? 0, (offsets[at + length - 1] ?? 0) + 1] as const;
        if (!spelling.isEncoded && isInsideWord(spelling.text, text, span)) continue;
        yield span;
        end = Math.max(end, at + length - 1);
      }
      at = end;
    }
  }

  /** pytest shortens a value to its start and its end. */
  private *findBesideDots(text: string): Generator<Span> {
    const reach = 2 * SHORTEST_PART;
    for (const { 0: dots, index } of text.matchAll(ELLIPSIS)) {
      const after = index + dots.length;
      const left = text.slice(Math.max(0, index - reach), index);
      const right = text.slice(after, after + reach);
      // Dots that stand apart are those of a sentence or a progress line.
      if (/\s$/.test(left) && /^\s/.test(right)) continue;
      for (const { index: start } of left.matchAll(/[a-z\d]+/gi)) {
        if (this.ends.starts.has(skeletonOf(left.slice(start)))) yield [index - left.length + start, index];
      }
      for (const { 0: word, index: start } of right.matchAll(/[a-z\d]+/gi)) {
        const end = start + word.length;
        if (this.ends.finishes.has(skeletonOf(right.slice(0, end)))) yield [after, after + end];
      }
    }
  }
}

function hashAt(skeleton: string, at: number): number {
  let hash = 0;
  for (let index = at; index < at + PIECE; index++) hash = (Math.imul(hash, 131) + skeleton.charCodeAt(index)) | 0;
  return hash & (FILTER_SIZE - 1);
}

/** A secret can be made of ordinary words, and those must stay readable where they stand alone. */
function givesAway({ text, skeleton, offsets, isEncoded }: Spelling, start: number, length: number): boolean {
  if (length === skeleton.length || length >= SHORTEST_PART) return true;
  const part = text.slice(offsets[start], (offsets[start + length - 1] ?? 0) + 1);
  return length >= SHORTEST_RANDOM_PART && (isEncoded || looksRandom(part));
}

/** Whether a secret that is one short word is only a part of a longer word here. */
function isInsideWord(secret: string, text: string, [start, end]: Span): boolean {
  return /^[a-z]{1,12}$/i.test(secret) && /[a-z]/i.test(text.charAt(start - 1) + text.charAt(end));
}

/** As it is, URL-quoted, in JSON, and as Python writes a text and its bytes. */
function escapesOf(text: string): string[] {
  const bytes = [...Buffer.from(text)];
  const hex = (code: number, digits: number): string => code.toString(16).padStart(digits, '0');
  const quoted = bytes
    .map((byte) =>
      /[\w.~-]/.test(String.fromCharCode(byte)) ? String.fromCharCode(byte) : `%${hex(byte, 2).toUpperCase()}`,
    )
    .join('');
  const json = JSON.stringify(text).slice(1, -1);
  const python = text.replace(/[\\']/g, '\\$&');
  return [
    ...[text, quoted, quoted.replaceAll('%2F', '/'), quoted.replaceAll('%20', '+'), json, python],
    json.replace(/[^ -~]/g, (unit) => `\\u${hex(unit.charCodeAt(0), 4)}`),
    Buffer.from(python)
      .toString('latin1')
      .replace(/[^ -~]/g, (unit) => `\\x${hex(unit.charCodeAt(0), 2)}`),
  ].filter(Boolean);
}

/** Inside a longer text, base64 has three forms, by where the secret starts. The characters at both ends vary. */
function encodingsOf(secret: string): string[] {
  const bytes = Buffer.from(secret);
  const base64 = [0, 1, 2].map((shift) =>
    Buffer.concat([Buffer.alloc(shift), bytes])
      .toString('base64')
      .slice(Math.ceil((shift * 4) / 3), Math.floor(((shift + bytes.length) * 4) / 3)),
  );
  return [...base64, bytes.toString('hex')];
}
