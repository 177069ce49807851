import { isUtf8 } from 'node:buffer';
import { InputError } from '../base/errors.js';

/**
 * Decodes a file as editors and shells save it, with LF line ends. A byte-order mark decides first, then a coding
 * comment, then UTF-8. An unknown code page is accepted where it cannot change the meaning: in comments.
 */
export function decodeText(bytes: Buffer, file: string): string {
  const text = decodeKnown(bytes);
  if (text !== undefined) return text;
  const guess = decodeLoosely(bytes);
  const line = guess.split('\n').findIndex((content) => /^(?!\s*;)[^#]*[\x80-\xFF]/.test(content)) + 1;
  if (line) {
    throw new InputError(file, line, 'this line is not UTF-8, and the file names no encoding', 'Save it as UTF-8.');
  }
  return guess;
}

/** As `decodeText`, but bytes in an unknown code page are taken for Latin-1. */
export function decodeLoosely(bytes: Buffer): string {
  return decodeKnown(bytes) ?? withLineFeeds(bytes.toString('latin1'));
}

function decodeKnown(bytes: Buffer): string | undefined {
  const text = decodeWide(bytes) ?? decodeDeclared(bytes) ?? (isUtf8(bytes) ? bytes.toString() : undefined);
  return text === undefined
    ? undefined
    : withLineFeeds(text.startsWith('\uFEFF') ? text.replace(/^\uFEFF+/, '') : text);
}

function withLineFeeds(text: string): string {
  return text.includes('\r') ? text.replace(/\r*\n|\r/g, '\n') : text;
}

/** UTF-16 and UTF-32, known by their mark or by the zero bytes of a first ASCII character. */
function decodeWide(bytes: Buffer): string | undefined {
  if (bytes[0] && bytes[1] && bytes[0] < 0xfe) return undefined;
  const start = bytes.toString('hex', 0, 4);
  if (/^(?:fffe0000|..000000)/.test(start)) return decodeUtf32(bytes, (at) => bytes.readUInt32LE(at));
  if (/^(?:0000feff|000000..)/.test(start)) return decodeUtf32(bytes, (at) => bytes.readUInt32BE(at));
  if (/^(?:fffe|..00)/.test(start)) return bytes.toString('utf16le');
  if (!/^(?:feff|00..)/.test(start)) return undefined;
  return Buffer.from(bytes.subarray(0, bytes.length & ~1))
    .swap16()
    .toString('utf16le');
}

function decodeUtf32(bytes: Buffer, unitAt: (offset: number) => number): string {
  const character = (_: unknown, i: number): string => String.fromCodePoint(Math.min(unitAt(i * 4), 0x10ffff));
  return Array.from({ length: bytes.length >> 2 }, character).join('');
}

function decodeDeclared(bytes: Buffer): string | undefined {
  const start = bytes.toString('latin1', 0, 300);
  const name = start.includes('coding') && /^(?:.*\r?\n)?#.*?coding[:=]\s*([\w.-]+)/.exec(start)?.[1];
  if (!name || /^utf/i.test(name)) return undefined;
  try {
    return new TextDecoder(name.replace(/^latin-/i, 'latin')).decode(bytes);
  } catch {
    return undefined;
  }
}

/** A file that is going to be changed, and must be saved again as its author has saved it. */
export interface EditableText {
  /** It keeps a byte-order mark, and Windows' line ends. */
  readonly text: string;
  readonly encode: (text: string) => Buffer;
}

/** Undefined where the file could not be written back byte for byte. */
export function decodeForEditing(bytes: Buffer): EditableText | undefined {
  const wide = decodeWide(bytes);
  const narrow = isUtf8(bytes) ? 'utf8' : 'latin1';
  const raw = wide ?? bytes.toString(narrow);
  const lineEnd = raw.includes('\n') || !raw.includes('\r') ? '\n' : '\r';
  const encoders: EditableText['encode'][] =
    wide === undefined
      ? [(text) => Buffer.from(text, narrow)]
      : [(text) => Buffer.from(text, 'utf16le'), (text) => Buffer.from(text, 'utf16le').swap16()];
  const encoder = encoders.find((encode) => encode(raw).equals(bytes));
  return encoder && { text: raw.replaceAll(lineEnd, '\n'), encode: (text) => encoder(text.replaceAll('\n', lineEnd)) };
}
