// WORLDS=20000 npm run jest -- test/diagnosis/simulation runs the whole simulation. CI runs the first part of it.
import { expect, test } from '@jest/globals';
import { advance, bounds, check, forecast } from '../support/worlds/commands.js';
import { falseInAdvance, falseInBounds, falseInCheck, falseInUpgrades } from '../support/worlds/oracle.js';
import { randomWorld, worldOfOldCallers } from '../support/worlds/random-world.js';

const WORLDS = Number(process.env.WORLDS ?? 1000);
const TIME_LIMIT = 3_600_000;

/** Nothing is in the way of a verdict: no missing release, no lack of time, no skip, and a baseline that passes. */
const isUnhindered = (world, forBounds) =>
  world.spec.rules.every(({ error }) => error !== 'SKIP') &&
  !world.spec.gone.length &&
  !world.spec.mostRuns &&
  ![world.spec.baseline, ...(forBounds ? [world.present] : [])].some((versions) => world.failingWith(versions).length);

test.each([
  ['check', check, falseInCheck, ({ test: { blame } }) => blame !== 'undecided'],
  ['advance', advance, falseInAdvance, ({ test: { blame } }) => blame !== 'undecided'],
  ['bounds', bounds, falseInBounds, ({ findings }) => findings.every(({ rule }) => rule !== 'test-failed')],
])(
  '%s says nothing false in any made-up world, and comes to a verdict in nearly all',
  async (name, command, falseIn, isDecided) => {
    const wrong = [];
    const decided = [];
    for (let seed = 0; seed < WORLDS; seed++) {
      const world = randomWorld(seed, name === 'bounds');
      const report = await command(world);
      wrong.push(...falseIn(world, report).map((text) => `world ${seed}: ${text}`));
      if (isUnhindered(world, name === 'bounds')) decided.push(isDecided(report));
    }
    expect(wrong).toEqual([]);
    expect(decided.filter(Boolean).length / decided.length).toBeGreaterThan(0.97);
  },
  TIME_LIMIT,
);

test.each([
  ['check', check],
  ['forecast', forecast],
])(
  'the upgrades that %s offers can be installed, and do what it says',
  async (name, command) => {
    const wrong = [];
    let offers = 0;
    for (let seed = 0; seed < WORLDS; seed++) {
      const world = worldOfOldCallers(seed, name === 'forecast');
      const report = await command(world);
      wrong.push(...falseInUpgrades(world, report).map((text) => `world ${seed}: ${text}`));
      if (report.findings.some(({ upgrade }) => upgrade)) offers++;
    }
    expect(wrong).toEqual([]);
    expect(offers).toBeGreaterThan(WORLDS / 50);
  },
  TIME_LIMIT,
);

test.each([
  ['a hold goes back behind releases that passed', 4569],
  ["the job's run never reached a test that needs its context", 6363],
  ['a test that is skipped now fails under a pin', 8800],
  ['a pin frees a package that limits another', 9176],
  ['a pin takes away the package that had capped another', 9435],
  ['a resolver keeps a named package, and takes an older release under the pin', 17180],
  ["tests skip, and the baseline's release is gone", 17515],
])('check says nothing false where %s', async (_, seed) => {
  const world = randomWorld(seed, false);
  expect(falseInCheck(world, await check(world))).toEqual([]);
});

test.each([
  ['a pin that is raised lets a dependent rise', 1194],
  ['a dependent that rises allows a later release of the upgrade', 2668],
])('the upgrades hold where %s', async (_, seed) => {
  const world = worldOfOldCallers(seed, false);
  expect(falseInUpgrades(world, await check(world))).toEqual([]);
});
