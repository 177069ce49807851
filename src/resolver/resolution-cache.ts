import { readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../base/errors.js';
import type { Log } from '../base/runtime.js';
import { sha256, shortDigest } from '../io/digest.js';
import { writeAtomically } from '../io/files.js';
import { listFolder } from '../io/paths.js';

/** The index or the resolver gave no usable answer. It is never held against the build. */
export class UpstreamUnavailable extends Error {}

export interface Entry<T> {
  readonly value: T;
  /** Lets the server say that the value still holds. */
  readonly etag?: string;
}

export interface Cache {
  /** The stored value while it is young, or else what `renew` gives. An expired one serves when `renew` cannot. */
  readonly get: <T>(key: readonly unknown[], renew: (expired?: Entry<T>) => Promise<Entry<T>>) => Promise<T>;
  /** `expiredSince` is the time of the oldest expired entry that had to serve. */
  readonly usage: { misses: number; expiredSince?: number };
  /** Brings the folder back within its bounds. */
  readonly close: () => void;
}

export interface CacheOptions {
  /** Absent when nothing is to be kept. */
  readonly folder: string | undefined;
  readonly seconds: number;
  readonly now: Date;
  readonly log: Log;
  readonly maxBytes?: number;
}

const FORMAT = 2;
const MAX_BYTES = 32 << 20;
const BLOCK_BYTES = 4096;
const OWN_FILE = /^[\da-f]{40}\.json(?:\..*\.tmp)?$/;

/** One file per entry, replaced in one step, so that jobs can share the folder. A checksum exposes a damaged one. */
export function openCache({ folder, seconds, now, log, maxBytes = MAX_BYTES }: CacheOptions): Cache {
  const usage: Cache['usage'] = { misses: 0 };
  let writable = true;

  function write(file: string, entry: Entry<unknown>): void {
    const json = JSON.stringify({ ...entry, time: now.getTime() });
    try {
      if (writable) writeAtomically(file, `${shortDigest(json)}\n${json}`, { durable: false });
    } catch (error) {
      writable = false;
      log.warn(`The cache is not kept. ${messageOf(error)}`);
    }
  }

  return {
    usage,
    async get<T>(key: readonly unknown[], renew: (expired?: Entry<T>) => Promise<Entry<T>>): Promise<T> {
      const file = folder && join(folder, `${sha256(JSON.stringify([FORMAT, ...key])).slice(0, 40)}.json`);
      const stored = file ? (read(file) as (Entry<T> & { time: number }) | undefined) : undefined;
      if (stored && Math.abs(now.getTime() - stored.time) < seconds * 1000) return stored.value;
      usage.misses++;
      try {
        const entry = await renew(stored);
        if (file) write(file, entry);
        return entry.value;
      } catch (error) {
        if (!stored || !(error instanceof UpstreamUnavailable)) throw error;
        usage.expiredSince = Math.min(usage.expiredSince ?? Infinity, stored.time);
        return stored.value;
      }
    },
    close() {
      if (folder && usage.misses && writable) prune(folder, maxBytes);
    },
  };
}

function read(file: string): unknown {
  try {
    const [checksum, json = ''] = readFileSync(file, 'utf8').split('\n');
    return checksum === shortDigest(json) ? JSON.parse(json) : undefined;
  } catch {
    return undefined;
  }
}

/** Removes the entries that were written longest ago. Other files in the folder are left alone. */
function prune(folder: string, maxBytes: number): void {
  const files = listFolder(folder)
    .filter((name) => OWN_FILE.test(name))
    .flatMap((name) => {
      const stats = statSync(join(folder, name), { throwIfNoEntry: false });
      return stats?.isFile() ? { name, time: stats.mtimeMs, size: Math.max(stats.size, BLOCK_BYTES) } : [];
    });
  let total = 0;
  for (const { name, size } of files.sort((a, b) => b.time - a.time)) {
    total += size;
    if (total > maxBytes) rmSync(join(folder, name), { force: true });
  }
}
