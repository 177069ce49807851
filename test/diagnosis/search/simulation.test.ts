import { isPinTested } from '../../../src/diagnosis/fixes/failure-findings.js';
import { satisfies } from '../../../src/packaging/specifier.js';
import { diagnoseWorld, RELEASES, seededRandom, versionsOf } from '../../support/made-up-world.js';

const packagesNamed = (count) =>
  Array.from({ length: count }, (_, i) => `p${String.fromCharCode(97 + (i % 26)).repeat(1 + i / 26)}`);

/** Culprits, pairs, failures of the code, packages that break each other, lockstep and releases that are gone. */
function randomWorld(random) {
  const below = (count) => Math.floor(random() * count);
  const names = packagesNamed(4 + below(9));
  const pool = [...names];
  const take = () => pool.splice(below(pool.length), 1)[0];
  const anyOf = (items) => items[below(items.length)];

  const [built, base] = random() < 0.3 ? [take(), take()] : [];
  const [top, leaf] = random() < 0.3 ? [anyOf(names), anyOf(names)] : [];
  const causes = Array.from({ length: 1 + below(3) }, (_, i) => {
    const kind = anyOf(['culprit', 'culprit', 'culprit', 'pair', 'code']);
    const members = { culprit: [anyOf(names)], pair: [anyOf(names), anyOf(names)], code: [] }[kind];
    const from = Object.fromEntries(members.map((name) => [name, 2 + below(3)]));
    const culprit = random() < 0.3 ? anyOf(names) : 'nothing';
    // The error names a package at random, or none. Two causes can have the same error.
    return {
      from,
      test: `test_${below(3)}`,
      error: `${random() < 0.3 ? 'SameError' : `${'ABC'[i]}Error`}: ${culprit}`,
    };
  });
  const applies = ({ from }, versions) => Object.entries(from).every(([name, first]) => versions[name] >= first);
  const testFor = (id) => (versions) =>
    built && versions[built] >= 3 !== versions[base] >= 3
      ? 'BinaryError: built for another release'
      : causes.find((cause) => cause.test === id && applies(cause, versions))?.error;
  const gone = Array.from({ length: below(3) }, () => `${anyOf(names)} ${1 + below(3)}`);
  const guilty = causes.flatMap(({ from }) => Object.keys(from));
  const ties = [
    [built, base],
    [top, leaf],
  ].filter(([a]) => a);
  for (let round = 0; round < 2; round++) {
    for (const tie of ties) if (tie.some((name) => guilty.includes(name))) guilty.push(...tie);
  }
  return {
    names,
    causes,
    guilty,
    tests: Object.fromEntries(['test_0', 'test_1', 'test_2'].map((id) => [id, testFor(id)])),
    requires: (name, version) => (name === top && top !== leaf ? [version >= 3 ? `${leaf}>=3` : `${leaf}<3`] : []),
    isGone: (name, version) => gone.includes(`${name} ${version}`),
    imports: random() < 0.5 ? names.filter(() => random() < 0.6) : [],
    mostRuns: random() < 0.2 ? 2 + below(25) : Infinity,
  };
}

/** What the result states as certain, and the world contradicts. */
function wrongStatements(world, result) {
  const wrong = result.named.filter((name) => !world.guilty.includes(name)).map((name) => `${name} is innocent`);
  const pinned = versionsOf(result.packages);
  // The code is blamed only where no release has stayed untried.
  const atBaseline = Object.fromEntries(world.names.map((name) => [name, result.unavailable.has(name) ? 4 : 1]));
  for (const { failure, blame } of result.failures) {
    const test = world.tests[failure.id];
    if (blame === 'flaky') wrong.push(`${failure.id} is not flaky`);
    if (blame === 'code' && !result.unavailable.size && !test(atBaseline)) {
      wrong.push(`${failure.id} passes with the baseline`);
    }
    if (blame === 'dependencies' && isPinTested(result) && test(pinned)) {
      wrong.push(`${failure.id} fails under the pins`);
    }
  }
  for (const [name, pin] of result.pins) {
    const newest = RELEASES.findLast((version) => satisfies(version, pin.slice(name.length)));
    if (Number(newest) !== pinned[name]) wrong.push(`${pin} admits the untried ${newest}`);
  }
  for (const { name, boundary, movesWith } of result.culprits) {
    const firsts = world.causes.flatMap(({ from }) => from[name] ?? []);
    const isPlain = boundary?.firstBad && !movesWith.length && world.guilty.length === new Set(world.guilty).size;
    if (isPlain && !firsts.includes(Number(boundary.firstBad))) {
      wrong.push(`${name} does not break at ${boundary.firstBad}`);
    }
  }
  return wrong;
}

test('in 5,000 made-up worlds no certain verdict is wrong, and nearly all get one where nothing is in the way', async () => {
  const wrong = [];
  let [unhindered, decided] = [0, 0];
  for (let seed = 0; seed < 5000; seed++) {
    const world = randomWorld(seededRandom(seed));
    const result = await diagnoseWorld(world);
    wrong.push(...wrongStatements(world, result).map((text) => `world ${seed}: ${text}`));
    if (world.mostRuns < Infinity || result.unavailable.size) continue;
    unhindered++;
    if (result.failures.every(({ blame }) => blame !== 'undecided')) decided++;
  }
  expect(wrong).toEqual([]);
  expect(decided / unhindered).toBeGreaterThan(0.9);
});

test.each([0.1, 0.3, 0.5])(
  'a test that fails at the rate %s accuses a package in 1 of 100 runs at most, and the code in 5',
  async (rate) => {
    const random = seededRandom(20);
    const blames = { dependencies: 0, code: 0, flaky: 0, undecided: 0 };
    for (let round = 0; round < 2000; round++) {
      const names = packagesNamed(1 + (round % 12));
      const firstError = `TypeError: inside ${names[0]}`;
      const tests = { test: () => (random() < rate ? firstError : undefined) };
      const { failures, named } = await diagnoseWorld({ names, tests, firstError, imports: names.slice(0, 3) });
      blames[named.length ? 'dependencies' : failures[0].blame]++;
    }
    expect(blames.dependencies).toBeLessThanOrEqual(20);
    expect(blames.code).toBeLessThanOrEqual(100);
    expect(blames.undecided).toBe(0);
  },
);

const breaks =
  (name, error = 'AssertionError') =>
  (versions) =>
    versions[name] >= 3 ? error : undefined;

test('any one culprit among 32 is known after at most 9 runs, and after 3 when the error points to it', async () => {
  const names = packagesNamed(32);
  for (const name of names) {
    const blind = await diagnoseWorld({ names, tests: { test: breaks(name) } });
    expect([blind.named, blind.pins.get(name), blind.runsToCulprit <= 9]).toEqual([[name], `${name}<3`, true]);
    const led = await diagnoseWorld({ names, tests: { test: breaks(name, `KeyError: ${name}`) } });
    expect([led.named, led.runsToCulprit]).toEqual([[name], 3]);
  }
});

test('an old package beside a new one that fails in another way does not hide a third', async () => {
  const names = ['numpy', 'other', 'pandas', 'third'];
  const test = (versions) => (versions.numpy === versions.pandas ? breaks('third')(versions) : 'ValueError: binary');
  expect((await diagnoseWorld({ names, tests: { test } })).named).toEqual(['third']);
});

test('when time runs out while the first of two culprits is confirmed, the second is still open', async () => {
  const tests = { test_a: breaks('pa', 'KeyError: pa'), test_b: breaks('pb', 'OSError') };
  const { named, failures } = await diagnoseWorld({ names: packagesNamed(4), tests, mostRuns: 5 });
  expect([named, failures.map(({ doubt }) => doubt)]).toMatchObject([
    [],
    [{ open: ['pa'], hasPassed: true }, { open: expect.arrayContaining(['pb']) }],
  ]);
});

test('many failures with one cause cost little more than two runs of the suite', async () => {
  const tests = Object.fromEntries(
    Array.from({ length: 200 }, (_, i) => [`test_${i % 4}.py::test_${i}`, i < 80 ? breaks('pc') : () => undefined]),
  );
  const { failures, cost } = await diagnoseWorld({ names: packagesNamed(20), tests });
  expect(failures.filter(({ culprits }) => culprits.join() === 'pc')).toHaveLength(80);
  expect([cost.wholeRuns, cost.tests <= 2.2 * 200]).toEqual([2, true]);
});
