// A project that exists only as rules about versions. The real search runs against it, with no process or file.
import { blameFailures } from '../../src/diagnosis/blame-failures.js';
import { failuresOf } from '../../src/testing/failures.js';
import { packageSetKey } from '../../src/baseline/package-set.js';
import { unresolved } from '../../src/trials/unresolved.js';

/** Every package has the releases 1 to 4. The baseline has 1, and the environment 4. */
export const RELEASES = ['1', '2', '3', '4'];

/**
 * `tests` has a function for each test, which takes the versions as numbers and returns an error or nothing.
 * `requires(name, version)` gives a release's requirements, and `isGone(name, version)` says it cannot be fetched.
 */
export async function diagnoseWorld({
  names,
  tests,
  requires = () => [],
  isGone = () => false,
  imports = [],
  mostRuns = Infinity,
  firstError = undefined,
}) {
  const entry = (name, version) => ({ version, requires: requires(name, Number(version)) });
  const at = (version) => Object.fromEntries(names.map((name) => [name, entry(name, version)]));
  const [baseline, present] = [at('1'), at('4')];
  const results = new Map();
  const cost = { runs: 0, wholeRuns: 0, tests: 0 };

  function execute(packages, selection, forcedError = undefined) {
    const versions = versionsOf(packages);
    const chosen = Object.entries(tests).filter(([id]) => !selection || selection.tests.includes(id));
    const outcomes = chosen.map(([id, test]) => {
      const text = forcedError ?? test(versions);
      const error = text && { type: text.replace(/:.*/, ''), text, details: [], context: [] };
      return [id, { id, kind: 'test', outcome: text ? 'failed' : 'passed', seconds: 0, error }];
    });
    cost.runs++;
    cost.tests += chosen.length;
    if (!selection) cost.wholeRuns++;
    const process = { prefix: '', executable: '', imports, failedImports: [], raised: false };
    const launch = { words: ['python'], cwd: '', variables: {} };
    const session = { process, launch, results: new Map(outcomes), isCollected: true, isComplete: true };
    const passed = outcomes.every(([, { error }]) => !error);
    return { passed, seconds: 0.5, output: [], processes: [process], sessions: [session] };
  }
  function whatIsGone(packages) {
    const gone = names.find((name) => packages[name].version !== '4' && isGone(name, Number(packages[name].version)));
    return gone && unresolved('unavailable', 'It is gone.', { names: [gone] });
  }

  const first = execute(present, undefined, firstError);
  const keyOf = (packages, selection, attempt) => JSON.stringify([packageSetKey(packages), selection, attempt]);
  results.set(keyOf(present, undefined, 0), first);
  const trials = {
    count: () => cost.runs,
    async run({ packages, scope: { selection }, attempt = 0 }) {
      const key = keyOf(packages, selection, attempt);
      if (results.has(key)) return results.get(key);
      if (cost.runs >= mostRuns) return unresolved('out-of-time', 'The time ran out.');
      return whatIsGone(packages) ?? results.set(key, execute(packages, selection)).get(key);
    },
  };
  const releases = {
    describe: async (packages) =>
      whatIsGone(packages) ?? {
        packages: Object.fromEntries(names.map((name) => [name, entry(name, packages[name].version)])),
      },
    between: async (_, low, high) =>
      RELEASES.filter((version) => version > low && version < high).map((version) => ({ version })),
    newest: async () => undefined,
    resolve: async () => ({ kind: 'failed', reason: 'there is no resolver' }),
    prefetch: () => undefined,
    damaged: () => [],
  };
  const problem = {
    baseline,
    present,
    changed: names,
    requested: [],
    rerun: 'failed',
    modules: new Map(names.map((name) => [name, [name]])),
    command: 'pytest',
    stepSize: () => 0,
    exactPin: (name, packages) => `${name}==${packages[name].version}`,
  };
  const result = await blameFailures({ trials, releases }, problem, {
    failures: failuresOf(first),
    closingRun: 'if-pinned',
  });
  return { ...result, cost, named: result.culprits.map(({ name }) => name).sort() };
}

export function versionsOf(packages) {
  return Object.fromEntries(Object.entries(packages).map(([name, { version }]) => [name, Number(version)]));
}

/** Numbers from 0 to 1 that are the same for the same seed (mulberry32). */
export function seededRandom(seed) {
  return () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let value = Math.imul(seed ^ (seed >>> 15), 1 | seed);
    value = (value + Math.imul(value ^ (value >>> 7), 61 | value)) ^ value;
    return ((value ^ (value >>> 14)) >>> 0) / 2 ** 32;
  };
}
