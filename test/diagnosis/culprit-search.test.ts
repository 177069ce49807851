import fc from 'fast-check';
import { ChangeSet } from '../../src/diagnosis/search/change-set.js';
import { CulpritSearch, Flaky } from '../../src/diagnosis/search/culprit-search.js';

const NAMES = Array.from({ length: 32 }, (_, i) => `p${String(i).padStart(2, '0')}`);
const at = (version) => Object.fromEntries(NAMES.map((name) => [name, { version }]));

/** Searches among 32 changes. `runs` counts up to the point where the culprits are known. */
async function search(breaks, strong = []) {
  const results = new Map();
  let [runs, runsToCulprit] = [0, 0];
  const repeat = async (mix) => (runs++, { passed: !breaks(mix), output: ['AssertionError'] });
  const result = async (mix) => {
    const key = [...mix].sort().join();
    if (!results.has(key)) results.set(key, await repeat(mix));
    return results.get(key);
  };
  const options = { requested: [], suspects: () => ({ strong, weak: [] }), onFound: () => (runsToCulprit = runs) };
  const { culprits = [] } = await new CulpritSearch(
    new ChangeSet(at('1'), at('2'), NAMES),
    { result, repeat },
    options,
  ).run();
  return { culprits: culprits.flatMap(({ names }) => names).sort(), runs: runsToCulprit };
}

test('any one culprit among 32 takes at most 9 runs, and 2 when the output points to it', async () => {
  for (const name of NAMES) {
    const { culprits, runs } = await search((mix) => mix.has(name));
    expect([culprits, runs <= 9]).toEqual([[name], true]);
    expect(await search((mix) => mix.has(name), [name])).toEqual({ culprits: [name], runs: 2 });
  }
});

test.each(['every', 'some'])(
  'a set that fails when %s of it is applied is found whole, whatever the hints',
  async (quantifier) => {
    await fc.assert(
      fc.asyncProperty(
        fc.subarray(NAMES, { minLength: 2, maxLength: 4 }),
        fc.subarray(NAMES, { maxLength: 3 }),
        async (guilty, hints) => {
          expect((await search((mix) => guilty[quantifier]((name) => mix.has(name)), hints)).culprits).toEqual(guilty);
        },
      ),
      { seed: 6, numRuns: 50 },
    );
  },
);

test('a test that fails at random accuses a package in fewer than one search of a hundred', async () => {
  const throws = fc.sample(fc.boolean(), { seed: 13, numRuns: 20_000 });
  let accusations = 0;
  for (let i = 0; i < 500; i++) {
    let isFirst = true;
    const breaks = () => (isFirst ? !(isFirst = false) : throws.pop());
    const { culprits } = await search(breaks).catch((error) => {
      expect(error).toBeInstanceOf(Flaky);
      return { culprits: [] };
    });
    if (culprits.length) accusations++;
  }
  expect(accusations).toBeLessThan(5);
});
