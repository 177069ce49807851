import { sha256 as hash } from '@noble/hashes/sha2';
import { bytesToHex } from '@noble/hashes/utils';

/** The texts are short, and `node:crypto` takes longer to load than this takes to hash them. */
export function sha256(text: string): string {
  return bytesToHex(hash(Buffer.from(text)));
}

/** Long enough to tell contents apart, short enough to read in a diff. */
export function shortDigest(text: string): string {
  return sha256(text).slice(0, 16);
}
