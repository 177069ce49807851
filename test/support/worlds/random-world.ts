// Makes up a dependency graph with bounds, a suite, and the faults that lie in them.
import { compareVersionTexts } from '../../../src/packaging/version.js';
import { seededRandom } from '../seeded-random.js';
import { MadeUpIndex } from './made-up-index.js';
import { World } from './world.js';

const VERSIONS = ['1.0', '1.1', '1.2', '2.0', '2.1', '3.0'];
const NAMES = ['alder', 'birch', 'cedar', 'dogwood', 'elm', 'fir', 'gum', 'hazel'];

const isAtLeast = (version, first) => version !== undefined && compareVersionTexts(version, first) >= 0;

const diceOf = (random) => ({
  chance: (rate) => random() < rate,
  below: (count) => Math.floor(random() * count),
  anyOf: (items) => items[Math.floor(random() * items.length)],
});

/** The project holds packages at old releases, which a new Python or another package's new release breaks in their own files. */
export function worldOfOldCallers(seed, hasNewPython) {
  const random = seededRandom(seed);
  const dice = diceOf(random);
  const { chance, below, anyOf } = dice;
  for (;;) {
    const { names, packages, baseline: old } = randomProject(dice, false) ?? {};
    if (!old) continue;
    const held = Object.keys(old).filter(() => hasNewPython || chance(0.6));
    const rangeOf = (name) => (held.includes(name) ? anyOf(['==', '==', '<=']) + old[name] : '');
    const requirements = Object.keys(old).map((name) => name + rangeOf(name));
    const ids = ['test_a.py::test_0', 'test_a.py::test_1', 'test_b.py::test_2'];
    const rules = Array.from({ length: 1 + below(4) }, (_, number) => {
      const [caller, cause, first, mend] = [anyOf(names), anyOf(names), anyOf(VERSIONS), anyOf([...VERSIONS, '9'])];
      const isNew = (v) => (hasNewPython ? v.python === '3.12.1' : isAtLeast(v[cause], first));
      const inCaller = [`/env/site-packages/${caller}/core.py`];
      const [applies, files] = anyOf([
        ...Array(4).fill([(v) => isNew(v) && caller in v && !isAtLeast(v[caller], mend), inCaller]),
        [(v) => v[caller] !== old[caller] && isAtLeast(v[caller], mend), anyOf([[], inCaller])],
        [isNew, []],
      ]);
      const text = chance(0.4) ? 'ImportError: no distutils' : `${'ABCD'[number]}Error: gone`;
      const error = { text, location: text, frames: ['app.py', ...files].map((file) => [file, number + 1]) };
      return { applies, error, names: [caller, cause], places: [anyOf(ids), ...ids.filter(() => chance(0.3))] };
    });
    const faultOf = (id) => (v) => rules.find(({ places, applies }) => places.includes(id) && applies(v))?.error;
    const tests = Object.fromEntries(ids.map((id) => [id, { fault: faultOf(id) }]));
    const pythons = hasNewPython ? ['3.11.7', '3.12.1'] : undefined;
    const spec = { packages, requirements, baseline: old, tests, rules, pythons, code: { 'app.py': '' } };
    const world = new World({ ...spec, present: hasNewPython ? old : undefined }, random);
    if (!world.failingWith(old).length) return world;
  }
}

/** `forBounds` gives the project ranges of its own, and faults in old releases too. */
export function randomWorld(seed, forBounds = false) {
  const random = seededRandom(seed);
  const dice = diceOf(random);
  for (;;) {
    const spec = randomProject(dice, forBounds);
    if (spec) return new World({ ...spec, ...randomSuite(dice, spec, forBounds) }, random);
  }
}

/** A package requires only later names. Its lower bounds rise with its releases, some have a cap, and some come and go. */
function randomProject({ chance, below, anyOf }, forBounds) {
  const names = NAMES.slice(0, 3 + below(6));
  const packages = Object.fromEntries(
    names.map((name, position) => {
      const edges = names
        .slice(position + 1)
        .filter(() => chance(0.25))
        .map((other) => ({
          other,
          style: anyOf(['free', 'free', 'floor', 'floor', 'capped', 'lockstep']),
          from: chance(0.15) ? below(6) : 0,
          until: chance(0.15) ? 1 + below(5) : 6,
        }));
      const rangeOf = (style, index) => {
        const major = Number(VERSIONS[index][0]);
        return {
          free: '',
          floor: `>=${VERSIONS[Math.max(0, index - 1)]}`,
          capped: `>=${major}.0,<${major + 1}`,
          lockstep: `==${VERSIONS[index]}`,
        }[style];
      };
      const requiresAt = (index) =>
        edges
          .filter(({ from, until }) => index >= from && index < until)
          .map(({ other, style }) => other + rangeOf(style, index));
      return [name, Object.fromEntries(VERSIONS.map((version, index) => [version, requiresAt(index)]))];
    }),
  );
  const rangeFor = () => {
    if (!forBounds) return chance(0.1) ? '<3' : '';
    return [chance(0.8) && `>=${anyOf(VERSIONS.slice(0, 3))}`, chance(0.4) && '<3'].filter(Boolean).join();
  };
  const requirements = names.filter((_, position) => !position || chance(0.6)).map((name) => name + rangeFor());
  const index = new MadeUpIndex(packages);
  const earlier = names.map((name) => `${name}<=${chance(0.2) ? '3.0' : anyOf(VERSIONS.slice(0, 3))}`);
  const [baseline, present] = [index.resolve(requirements, earlier), index.resolve(requirements)];
  if (!baseline || !present) return undefined;
  const someReleases = (count) => Array.from({ length: count }, () => `${anyOf(names)} ${anyOf(VERSIONS)}`);
  return {
    ...{ names, packages, requirements, baseline },
    gone: chance(0.1) ? someReleases(2) : [],
    young: chance(0.3) ? someReleases(2) : [],
    mostRuns: chance(0.1) ? 2 + below(25) : undefined,
    imports: chance(0.5) ? names.filter(() => chance(0.7)) : [],
    stopsEarly: chance(0.15),
  };
}

function randomSuite(dice, { names, packages }, forBounds) {
  const { chance, below, anyOf } = dice;
  const ids = Array.from({ length: 2 + below(5) }, (_, i) => `test_${'ab'[i % 2]}.py::test_${i}`);
  const rules = Array.from({ length: below(4) }, (_, i) =>
    randomRule(dice, { names, packages, ids, number: i }, forBounds),
  );
  const faultOf = (place, versions) =>
    rules.find(({ places, applies }) => places.includes(place) && applies(versions))?.error;
  const tests = Object.fromEntries(
    ids.map((id, position) => {
      const errors = [
        ...rules.flatMap(({ error, isRemoval }) => (isRemoval || error === 'SKIP' ? [] : error.text)),
        `AttributeError: module '${anyOf(names)}' has no attribute 'pool'`,
        'OSError: busy',
      ];
      const test = {
        fault: (versions) => faultOf(id, versions),
        seconds: anyOf([0, 0, 0.1, 3, 40]),
        needs: position && chance(0.12) ? ids[below(position)] : undefined,
        aloneError: chance(0.5) ? anyOf(errors) : undefined,
        flaky: chance(0.06) ? { rate: anyOf([0.1, 0.3, 0.5, 0.7, 0.9]), error: anyOf(errors) } : undefined,
      };
      return [id, test];
    }),
  );
  const sources = (name, version) => ({
    [`${name}/__init__.py`]: rules
      .flatMap((rule) =>
        rule.isRemoval && rule.names[0] === name && !rule.applies({ [name]: version }) ? rule.removed : [],
      )
      .join(' '),
  });
  return { tests, rules, sources, loadFault: faultOf };
}

function randomRule({ chance, below, anyOf }, { names, packages, ids, number }, forBounds) {
  const [name, other] = [anyOf(names), anyOf(names)];
  const [first, second] = [anyOf(VERSIONS.slice(1)), anyOf(VERSIONS.slice(1))];
  const dependency = /^\w+/.exec(anyOf(packages[name]['1.0']) ?? other)[0];
  const removed = `name_${number}`;
  const kinds = {
    breaks: { names: [name], applies: (versions) => isAtLeast(versions[name], first) },
    removes: { names: [name], applies: (versions) => isAtLeast(versions[name], first), isRemoval: true, removed },
    skips: { names: [name], applies: (versions) => isAtLeast(versions[name], first), error: 'SKIP' },
    alwaysSkipped: { names: [], applies: () => true, error: 'SKIP' },
    mendedLater: { names: [name], applies: (versions) => versions[name] === first },
    together: {
      names: [name, other],
      applies: (versions) => isAtLeast(versions[name], first) && isAtLeast(versions[other], second),
    },
    oldWithNew: {
      names: [name, dependency],
      applies: (versions) =>
        name in versions && !isAtLeast(versions[name], first) && isAtLeast(versions[dependency], second),
    },
    tooOld: { names: [name], applies: (versions) => name in versions && !isAtLeast(versions[name], first) },
    missing: {
      names: [name],
      applies: (versions) => !(name in versions),
      text: `ModuleNotFoundError: No module named '${name}'`,
    },
    bug: { names: [], applies: () => true },
  };
  const usual = [
    'breaks',
    'breaks',
    'breaks',
    'removes',
    'removes',
    'oldWithNew',
    'oldWithNew',
    'together',
    'mendedLater',
    'skips',
    'alwaysSkipped',
    'bug',
    'missing',
    'tooOld',
  ];
  const kind = anyOf(forBounds ? [...usual, ...Array(8).fill('tooOld')] : usual);
  const rule = kinds[kind];
  // Two rules can have one error, or errors that differ only in their digits, and an error can name an innocent package.
  const alike = anyOf([
    `AssertionError: ${below(3)} != 9`,
    `ValueError: inside ${anyOf(names)}`,
    `${'ABC'[number]}Error: in ${name}`,
  ]);
  const text = rule.isRemoval ? `ImportError: cannot import name '${removed}' from '${name}'` : (rule.text ?? alike);
  const error = rule.error ?? { text, location: chance(0.3) ? 'app/code.py:7' : undefined, origin: `${name}/core.py` };
  const places =
    chance(0.25) && error !== 'SKIP'
      ? [anyOf(['test_a.py', 'test_b.py'])]
      : [anyOf(ids), ...ids.filter(() => chance(0.25))];
  return { ...rule, kind, error, places };
}
