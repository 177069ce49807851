import { createHash } from 'node:crypto';

export function sha256(content: string | Buffer): string {
  return createHash('sha256').update(content).digest('hex');
}

/** Long enough to tell contents apart, short enough to read in a diff. */
export function shortDigest(content: string | Buffer): string {
  return sha256(content).slice(0, 16);
}
