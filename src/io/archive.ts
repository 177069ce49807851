// Reads some text files of a .tar.gz while it arrives. Nothing is written to disk, and the rest is dropped as it passes.
import { Transform, type Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { extract } from 'tar-stream';
import { LIMITS } from '../base/limits.js';
import { decodeLoosely } from './decode.js';

export interface ArchiveReader {
  /** Paths start below the archive's top folder. */
  readonly isWanted: (path: string) => boolean;
  readonly onFile: (path: string, text: string) => void;
}

/** Rejects where the archive is damaged, or is over a limit. */
export async function readArchive(bytes: AsyncIterable<Buffer>, { isWanted, onFile }: ArchiveReader): Promise<void> {
  const entries = extract();
  let wantedBytes = 0;
  entries.on('entry', ({ name, type, size }, content, next) => {
    const path = name.replace(/^(?:\.\/)?[^/]*\//, '');
    const isKept = type === 'file' && wantedBytes + size <= LIMITS.archiveTextBytes && isWanted(path);
    const chunks: Buffer[] = [];
    if (isKept) wantedBytes += size;
    content.on('data', (chunk) => isKept && chunks.push(chunk as Buffer));
    // The pipeline has the same error.
    content.on('error', () => undefined);
    content.on('end', () => {
      if (isKept) onFile(path, decodeLoosely(Buffer.concat(chunks)));
      next();
    });
  });
  await pipeline(
    bytes,
    limitedTo(LIMITS.archiveBytes, 'it is larger than'),
    createGunzip({ chunkSize: 1 << 16 }),
    limitedTo(LIMITS.unpackedArchiveBytes, 'it unpacks to more than'),
    entries as unknown as Writable,
  );
}

function limitedTo(limit: number, complaint: string): Transform {
  let size = 0;
  return new Transform({
    transform(chunk: Buffer, _encoding, done) {
      size += chunk.length;
      done(size > limit ? new Error(`${complaint} ${limit >> 20} MB, the limit`) : null, chunk);
    },
  });
}
