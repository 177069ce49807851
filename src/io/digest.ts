import { createHash } from 'node:crypto';

export function sha256(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

/** Long enough to tell contents apart, short enough to read in a diff. */
export function shortDigest(text: string): string {
  return sha256(text).slice(0, 16);
}
