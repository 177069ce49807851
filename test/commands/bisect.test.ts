import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { findCulprits, TrialPackages } from '../../src/diagnosis/bisection.js';

const names = (count) => Array.from({ length: count }, (_, i) => `p${String(i).padStart(2, '0')}`);

const at = (version, list) => Object.fromEntries(list.map((name) => [name, { version }]));

async function search(mixes, breaks) {
  const tried = new Set(['', mixes.changed.join()]);
  const groups = await findCulprits(mixes, async (applied) => (tried.add([...applied].sort().join()), breaks(applied)));
  return { culprits: groups.flat().sort(), runs: tried.size };
}

test('any one culprit among 32 takes at most 9 runs, and any set that fails only together is found', async () => {
  const all = names(32);
  const mixes = new TrialPackages(at('1', all), at('2', all), all);
  for (const name of all) {
    const { culprits, runs } = await search(mixes, (applied) => applied.has(name));
    expect([culprits, runs <= 9]).toEqual([[name], true]);
  }
  await fc.assert(
    fc.asyncProperty(fc.subarray(all, { minLength: 2, maxLength: 4 }), async (guilty) => {
      expect((await search(mixes, (applied) => guilty.every((name) => applied.has(name)))).culprits).toEqual(guilty);
    }),
    { seed: 6, numRuns: 50 },
  );
});
