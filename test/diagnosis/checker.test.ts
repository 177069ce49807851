// The search is broken on purpose, by handing the checker claims that its trials do not show.
import { expect, test } from '@jest/globals';
import { conclude, nextDemand } from '../../src/diagnosis/checker/checker.js';
import { Loosening } from '../../src/diagnosis/search/loosen.js';
import { overallBlame } from '../../src/diagnosis/verdict.js';
import { failuresOf } from '../../src/testing/failures.js';
import { scopeOf } from '../../src/trials/trial.js';
import { check } from '../support/worlds/commands.js';
import { falseInCheck } from '../support/worlds/oracle.js';
import { randomWorld } from '../support/worlds/random-world.js';
import { aWorld, from } from '../support/worlds/small-world.js';

const PRESENT = { lib: '2.0', other: '2.0' };
const PINNED = { lib: '1.1', other: '2.0' };
const BASELINE = { lib: '1.0', other: '1.0' };
const times = (count, ...trials) => Array(count).fill(trials).flat();
const PROOF = [...times(7, [PRESENT], [PINNED]), [PINNED, 'whole']];

/** Makes these trials, and claims that `lib` must stay at 1.1, unless `claim` says otherwise. */
async function evidenceOf(trials, { claim = {}, fault = from('lib', '2.0'), problem = {} } = {}) {
  const world = aWorld({ fault });
  const setupOf = (versions) => ({ packages: world.entriesOf(versions), takenBack: [] });
  world.trials.remember(world.execute(PRESENT));
  const failures = failuresOf(world.history[0].run);
  const scope = scopeOf(failures);
  for (const [versions, whole] of trials) {
    await world.trials.run({ setup: setupOf(versions), scope: whole ? {} : scope, watchesInputs: true });
  }
  const later = [{ version: '2.0' }];
  const pin = {
    factor: 'package',
    name: 'lib',
    good: { version: '1.1' },
    later,
    limit: '2.0',
    requirement: 'lib<2.0',
    witness: { failure: failures[0], scope },
    ...claim,
  };
  const pins = claim === null ? [] : [pin];
  return {
    problem: {
      baseline: world.entriesOf(BASELINE),
      present: world.entriesOf(PRESENT),
      kept: [],
      reversible: [],
      irreversible: [],
      ...problem,
    },
    trials: world.history,
    claims: {
      ...{ failures, pins, unavailable: [], explainedByFiles: new Set(), baseline: setupOf(BASELINE) },
      pinned: setupOf(pins.length ? PINNED : PRESENT),
      withoutEach: new Map([[pin, setupOf(PRESENT)]]),
    },
  };
}

test('a claim with its whole proof stands', async () => {
  const evidence = await evidenceOf(PROOF);
  expect(nextDemand(evidence, {})).toBeUndefined();
  expect(conclude(evidence)).toMatchObject({
    culprits: [{ name: 'lib', good: '1.1', bad: '2.0', untried: [] }],
    fix: { state: 'tested' },
  });
});

test.each([
  ['an innocent package', PROOF, { name: 'other' }],
  ['a release that never ran', PROOF, { good: { version: '1.0' } }],
  ['a pass that took a second package back', [...times(7, [PRESENT], [{ lib: '1.1', other: '1.0' }])], {}],
  ['too few runs to rule out chance', [[PRESENT], [PINNED], [PINNED, 'whole']], {}],
])('it refuses %s', async (_, trials, claim) => {
  const verdict = conclude(await evidenceOf(trials, { claim }));
  expect(verdict.culprits).toEqual([]);
  expect(overallBlame(verdict)).toBe('undecided');
});

test('a release is not the first bad one while an earlier one is untried', async () => {
  const claim = { later: [{ version: '1.2' }, { version: '2.0' }], limit: '1.2' };
  expect(conclude(await evidenceOf(PROOF, { claim })).culprits).toMatchObject([{ untried: ['1.2'] }]);
});

test('pins are not tested without the whole command, and the checker asks for that run', async () => {
  const evidence = await evidenceOf(PROOF.slice(0, -1));
  expect(conclude(evidence).fix.state).toBe('not-run');
  expect(nextDemand(evidence, {})).toEqual({ trial: { setup: evidence.claims.pinned, scope: {} } });
});

test('a pin without which the test passes too is dropped', async () => {
  const evidence = await evidenceOf([...PROOF, [{ lib: '1.0', other: '2.0' }]]);
  const [pin] = evidence.claims.pins;
  evidence.claims.withoutEach.set(pin, evidence.trials.at(-1).setup);
  expect(nextDemand(evidence, {})).toEqual({ drop: pin });
});

test.each([
  ['the test ran only alone with the baseline', [[BASELINE]], {}, { blame: 'undecided' }],
  [
    'the platform has changed',
    [[BASELINE, 'whole']],
    { irreversible: ['distribution'] },
    { doubt: { kind: 'untried' } },
  ],
  ['the whole command ran with the baseline', [[BASELINE, 'whole']], {}, { blame: 'code' }],
])('where %s', async (_, trials, problem, blame) => {
  const evidence = await evidenceOf(trials, { claim: null, fault: () => 'OSError: red', problem });
  expect(conclude(evidence).failures).toMatchObject([blame]);
});

test('a search that accuses the wrong package gets nothing false past the checker', async () => {
  const { pins } = Loosening.prototype;
  let lies = 0;
  Loosening.prototype.pins = async function () {
    const { baseline, present } = this.tools.problem;
    const found = await pins.call(this);
    const name = Object.keys(present).find((other) => other in baseline && found.every((pin) => pin.name !== other));
    if (!name) return found;
    lies++;
    return found.map((pin) => ({
      ...pin,
      name,
      good: baseline[name],
      requirement: `${name}==${baseline[name].version}`,
      limit: undefined,
      later: undefined,
    }));
  };
  try {
    for (let seed = 0; seed < 200; seed++) {
      const world = randomWorld(seed);
      expect(falseInCheck(world, await check(world))).toEqual([]);
    }
  } finally {
    Loosening.prototype.pins = pins;
  }
  expect(lies).toBeGreaterThan(50);
});
