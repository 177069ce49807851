// A project that exists only as rules about versions. The real search runs against it, with no process or file.
import { dictionary } from '../../../src/base/collections.js';
import { splitRequirement } from '../../../src/packaging/requirement.js';
import { compareVersionTexts } from '../../../src/packaging/version.js';
import { unresolved } from '../../../src/trials/unresolved.js';
import { allows, MadeUpIndex } from './made-up-index.js';

export const versionsOf = (packages) =>
  Object.fromEntries(Object.entries(packages).map(([name, { version }]) => [name, version]));

const NOT_STORED = 'KeyError: not stored';
const fileOf = (id) => id.split('::')[0];

/** An error is its text, `SKIP`, or an object with `text`, `location`, `origin`, `context` and `frames`. */
function toError(given, id) {
  if (given === 'SKIP') return { type: 'skip', text: 'Skipped', details: [], context: [] };
  const {
    text,
    location = `${id}:1`,
    origin = 'app/code.py',
    context = [],
    ...traceback
  } = typeof given === 'string' ? { text: given } : given;
  return { type: text.replace(/:.*/, ''), text, location, origin, context, ...traceback, details: [] };
}

/**
 * - `packages`, `requirements`: the index, and the project's manifest. `baseline` has the versions that it had.
 * - `tests`: by id, `{ fault(versions), needs, flaky: { rate, error }, seconds }`. `needs` is a test that must run first.
 * - `loadFault(file, versions)` keeps a file from loading, and `sources(name, version)` gives a release's files.
 * - `code` has the project's own files, `changelog` what any source distribution holds, and `warnings` what each run raises.
 * - `pythons` has the baseline's Python and the present one. A fault then finds the one in use as `versions.python`.
 * - `gone` lists releases that cannot be fetched, and time runs out after `mostRuns`.
 */
export class World {
  history = [];
  cost = { runs: 0, wholeRuns: 0, tests: 0, repeats: 0 };
  index;
  present;

  constructor(
    readonly spec,
    readonly random = () => 0.5,
  ) {
    this.index = new MadeUpIndex(spec.packages);
    this.present = spec.present ?? this.index.resolve(spec.requirements);
  }

  entriesOf(versions) {
    const entry = (name, version) => {
      const declared = this.spec.requirements.map(splitRequirement).filter((item) => item.name === name);
      const ranges = declared.map(({ specifier }) => specifier || '*');
      return { version, requires: this.index.requiresOf(name, version), declared: ranges.length ? ranges : undefined };
    };
    return dictionary(Object.entries(versions).map(([name, version]) => [name, entry(name, version)]));
  }

  /** What a test does when chance leaves it alone, and when all that it needs has run. */
  truthOf(id, versions) {
    const { loadFault, tests } = this.spec;
    if (!(id in tests)) return loadFault?.(id, versions);
    const { needs, aloneError = NOT_STORED, fault } = tests[id];
    const lacksContext = needs && loadFault?.(fileOf(needs), versions);
    return loadFault?.(fileOf(id), versions) ?? (lacksContext ? aloneError : fault?.(versions));
  }

  /** The tests that fail with these versions, whatever chance does. */
  failingWith(versions) {
    return Object.keys(this.spec.tests).filter((id) => (this.truthOf(id, versions) ?? 'SKIP') !== 'SKIP');
  }

  /** `stopsEarly` is pytest's `-x`, which trials turn off. */
  execute(packages, selection = undefined, stopsEarly = false, isOnEarlierPython = false) {
    const python = this.spec.pythons?.[isOnEarlierPython ? 0 : 1];
    const versions = python ? { ...packages, python } : packages;
    const { tests, loadFault, imports } = this.spec;
    const files = [...(selection?.tests ?? []).map(fileOf), ...(selection?.files ?? [])];
    const isChosen = (id) =>
      !selection ||
      selection.tests.includes(id) ||
      (selection.isWidened && selection.tests.map(fileOf).includes(fileOf(id)));
    const results = new Map();
    const note = (id, kind, fault) => {
      const outcome =
        { undefined: 'passed', SKIP: 'skipped' }[typeof fault === 'object' ? 'failed' : fault] ?? 'failed';
      results.set(id, { id, kind, outcome, seconds: tests[id]?.seconds ?? 0, error: fault && toError(fault, id) });
      return outcome === 'failed';
    };
    let isComplete = true;
    for (const [id, { fault, needs, flaky }] of Object.entries(tests)) {
      const ofFile = (!selection || files.includes(fileOf(id))) && loadFault?.(fileOf(id), versions);
      if (!ofFile && !isChosen(id)) continue;
      const lacksContext = needs && !results.has(needs) ? (tests[id].aloneError ?? NOT_STORED) : undefined;
      const byChance = () => (flaky && this.random() < flaky.rate ? flaky.error : undefined);
      const hasFailed = ofFile
        ? note(fileOf(id), 'file', ofFile)
        : note(id, 'test', lacksContext ?? fault?.(versions) ?? byChance());
      if (hasFailed && stopsEarly) {
        isComplete = false;
        break;
      }
    }
    this.cost.runs++;
    this.cost.tests += results.size;
    if (!selection) this.cost.wholeRuns++;
    const process = { prefix: '', executable: '', imports: imports ?? [], failedImports: [], raised: false };
    const launch = { words: ['python', '-m', 'pytest'], cwd: '/project', variables: {} };
    const session = { framework: 'pytest', process, launch, results, isCollected: true, isComplete };
    const all = [...results.values()];
    const seconds = all.reduce((sum, result) => sum + result.seconds, 0.5);
    return {
      passed: all.every(({ outcome }) => outcome !== 'failed'),
      seconds,
      output: [],
      processes: [{ ...process, warnings: this.spec.warnings }],
      sessions: [session],
    };
  }

  whatIsGone(packages) {
    const isGone = ([name, { version }]) =>
      version !== this.present[name] && this.spec.gone?.includes(`${name} ${version}`);
    const [name, { version } = {}] = Object.entries(packages).find(isGone) ?? [];
    return name && unresolved({ cause: 'unavailable', name, version, why: 'deleted' });
  }

  trials = {
    history: this.history,
    reversible: async () =>
      this.spec.pythons ? [{ factor: 'interpreter', name: 'python', version: this.spec.pythons[0] }] : [],
    remember: (run) =>
      this.history.push({ setup: { packages: this.entriesOf(this.present), takenBack: [] }, scope: {}, run }),
    run: async ({ setup, scope, watchesInputs, reportsFilteredWarnings }) => {
      if (this.cost.runs >= (this.spec.mostRuns ?? 1000)) {
        return unresolved({ cause: 'out-of-time', limit: '20m', when: 'spent' });
      }
      const gone = this.whatIsGone(setup.packages);
      if (gone) return gone;
      const run = this.execute(versionsOf(setup.packages), scope.selection, false, setup.takenBack.length > 0);
      if (reportsFilteredWarnings) return { setup, scope, run };
      this.history.push({ setup, scope, run, outsideInputs: watchesInputs ? [] : undefined });
      return this.history.at(-1);
    },
  };

  code = {
    files: () => Object.keys(this.spec.code ?? {}),
    nameOf: (path) => (path in (this.spec.code ?? {}) ? path : undefined),
    read: (file) => this.spec.code[file],
    usesOf: async () => [],
    namesIn: async () => this.spec.namesUsed ?? [],
  };

  changelogOf = async () => this.spec.changelog ?? { sections: [] };

  listed = (name) => this.index.versionsOf(name).map((version) => ({ version, hasWheel: true }));

  answer(requirements, constraints) {
    return this.index.resolve(requirements, constraints) ?? unresolved({ cause: 'conflict', detail: 'no set fits' });
  }

  releases = {
    describe: async (packages) =>
      this.whatIsGone(packages) ?? {
        packages: this.entriesOf(versionsOf(packages)),
        condaPackages: {},
        python: { implementation: 'cpython', version: '3.11.7' },
        startupHooks: [],
      },
    complete: async (packages) => this.whatIsGone(packages) ?? this.entriesOf(versionsOf(packages)),
    list: async (name) => this.listed(name),
    between: async (name, low, high) =>
      this.listed(name).filter(
        ({ version }) => compareVersionTexts(version, low) > 0 && compareVersionTexts(version, high) < 0,
      ),
    newest: async (name, specifier) => this.index.versionsOf(name).findLast((version) => allows(specifier, version)),
    resolveSome: async ({ requirements, constraints, edited }) => {
      const own = this.spec.requirements.filter((line) => !edited.includes(splitRequirement(line).name));
      return this.answer(requirements, [...constraints, ...own]);
    },
    resolve: async ({ constraints = [], replacing = [] }) => {
      const replace = (line) => {
        const other = replacing.find(({ name }) => name === splitRequirement(line).name);
        return other ? other.name + other.specifier : line;
      };
      const versions = this.answer(this.spec.requirements.map(replace), constraints);
      return versions.kind ? versions : this.entriesOf(versions);
    },
    modulesOf: async (names) => new Map(names.map((name) => [name, [name]])),
    sourcesOf: async (packages, names) =>
      names
        .flatMap((name) => Object.entries((packages[name] && this.spec.sources?.(name, packages[name].version)) || {}))
        .map(([path, text]) => ({ path, read: () => text })),
    isGone: async () => false,
    prefetch: () => undefined,
  };
}
