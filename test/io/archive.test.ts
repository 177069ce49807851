import { Readable } from 'node:stream';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { LIMITS } from '../../src/base/limits.js';
import { readArchive } from '../../src/io/archive.js';
import { sourceDistribution } from '../support/source-distribution.js';

const LONG_PATH = `docs/${'deep/'.repeat(30)}CHANGES`;
const ARCHIVE = sourceDistribution({ 'setup.py': 'code', CHANGES: 'Größe', [LONG_PATH]: 'far' });

async function read(bytes) {
  const files = {};
  const chunks = bytes instanceof Uint8Array ? Readable.from([bytes]) : bytes;
  await readArchive(chunks, {
    isWanted: (path) => path.endsWith('CHANGES'),
    onFile: (path, text) => (files[path] = text),
  });
  return files;
}

test('only the wanted files are read, whatever the length of their paths', async () => {
  expect(await read(ARCHIVE)).toEqual({ CHANGES: 'Größe', [LONG_PATH]: 'far' });
});

test('a wanted file that is too large to keep is passed over', async () => {
  const bytes = sourceDistribution({ CHANGES: 'x'.repeat(LIMITS.archiveTextBytes + 1), 'docs/CHANGES': 'small' });
  expect(await read(bytes)).toEqual({ 'docs/CHANGES': 'small' });
});

test.each([
  ['cut off', ARCHIVE.subarray(0, 100)],
  ['no gzip', Buffer.from('<html>')],
  ['no tar', gzipSync('x'.repeat(2000))],
])('an archive that is %s is refused', async (_, bytes) => {
  await expect(read(bytes)).rejects.toThrow(/unexpected end|incorrect header|Invalid tar header/i);
});

test('an archive that never ends is refused at the limit', async () => {
  const stored = gzipSync(Buffer.alloc(8 << 20), { level: 0 });
  const endless = Readable.from(
    (function* () {
      for (;;) yield stored;
    })(),
  );
  await expect(read(endless)).rejects.toThrow('it is larger than 128 MB, the limit');
});

test(
  'whatever is damaged in an archive, the reader ends with its files or with an error',
  async () => {
    const tar = gunzipSync(ARCHIVE);
    const damage = fc.array(fc.tuple(fc.nat(4000), fc.constantFrom(0, 32, 48, 55, 76, 120, 128, 255)), {
      maxLength: 8,
    });
    const end = Date.now() + Number(process.env.FUZZ_SECONDS ?? 0) * 1000;
    let seed = 23;
    do {
      const property = fc.asyncProperty(damage, fc.nat(tar.length * 4), async (edits, length) => {
        const bytes = Buffer.from(tar.subarray(0, length));
        for (const [position, value] of edits) bytes[position] = value;
        // With the right checksums, the damage gets past the first check of each header.
        for (const start of [0, 1024, 2048, 3072].filter((position) => position + 512 <= bytes.length)) {
          const sum = bytes
            .fill(32, start + 148, start + 156)
            .subarray(start, start + 512)
            .reduce((a, b) => a + b);
          bytes.write(`${sum.toString(8).padStart(6, '0')}\0`, start + 148);
        }
        const result = await read(gzipSync(bytes)).catch((error) => ({ error: error.message }));
        expect(Object.values(result).every((text) => typeof text === 'string')).toBe(true);
      });
      await fc.assert(property, { seed: seed++, numRuns: 300 });
    } while (Date.now() < end);
  },
  180_000 + Number(process.env.FUZZ_SECONDS ?? 0) * 1000,
);
