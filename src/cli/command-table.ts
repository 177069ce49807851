import type { FlagName } from './flags.js';
import type { Handler } from './handler.js';

export interface CommandDefinition {
  readonly summary: string;
  /** As in the usage line: `[X]` may be left out, and `X…` may be repeated. */
  readonly operands?: readonly string[];
  readonly flags: readonly FlagName[];
  /** The values of `--format`, where they are not those of a report. */
  readonly formats?: readonly string[];
  readonly example: string;
  /** Each command is loaded when it is run, since a run needs only one. */
  readonly load: () => Promise<Handler>;
}

export const COMMON_FLAGS: readonly FlagName[] = ['project', 'config', 'verbose'];
const LOCAL = ['python', 'timeout'] as const;
const INTERPRETER = [...LOCAL, 'remote'] as const;
const COMMENT = ['comment', 'pull-request', 'api-url'] as const;
const BASELINE = ['environment', 'baseline'] as const;
const VERDICT = ['fail-on', 'only', 'ignore'] as const;
const OUTPUT = ['format', 'output', 'report'] as const;
const UPSTREAM = ['min-release-age', 'build-sdists', 'cache', 'cache-dir', 'cache-ttl'] as const;
const SEARCH = ['shell', 'test-timeout', 'rerun', 'bisect-timeout'] as const;
const TESTS = ['test', 'test-result', 'test-log', 'allow-verified', ...SEARCH] as const;
const REQUEST = ['publish', 'title', 'labels', 'reviewers', 'sign-off'] as const;
const TOOLS = ['tool-files', 'tool-tags'] as const;
const CHECK = [
  ...INTERPRETER,
  ...BASELINE,
  ...VERDICT,
  'allow-declared',
  'smoke',
  'deep',
  'locks',
  'max-lock-age',
  ...TOOLS,
  'allow-licenses',
  'deny-licenses',
  'upstream',
  ...UPSTREAM,
] as const;

/** The help and the manual show these first. */
export const EVERYDAY_COMMANDS: readonly string[] = ['init', 'check', 'accept', 'bisect'];

export const COMMANDS: Readonly<Record<string, CommandDefinition>> = {
  check: {
    summary: 'Compare the environment with its baseline, check locks and health, and judge changes by the tests',
    flags: [...TESTS, ...CHECK, ...COMMENT, ...OUTPUT],
    example: "pyguard check --test 'pytest -q' --report json=pyguard.json",
    load: async () => (await import('./handlers/check-handler.js')).handleCheck,
  },
  accept: {
    summary: 'Write the baseline, from the live environment or from a report made in CI',
    operands: ['[REPORT…]'],
    flags: [...INTERPRETER, ...BASELINE, ...TOOLS, 'deep', 'from'],
    example: 'pyguard accept --from pyguard.json',
    load: async () => (await import('./handlers/accept-handler.js')).handleAccept,
  },
  hold: {
    summary: "Print pip constraints that keep an install at the baseline's versions",
    flags: [...LOCAL, ...BASELINE, 'ignore', 'locks', 'upstream', 'conda', 'output'],
    example: 'pyguard hold --output constraints.txt',
    load: async () => (await import('./handlers/hold-handler.js')).handleHold,
  },
  advance: {
    summary: 'Write the newest baseline that passes the tests, and in CI open its pull request',
    flags: [
      'test',
      'update-lock',
      'test-result',
      'test-log',
      ...SEARCH,
      ...LOCAL,
      ...BASELINE,
      'ignore',
      'locks',
      'deep',
      'min-release-age',
      ...REQUEST,
      'api-url',
      ...OUTPUT,
    ],
    example: "pyguard advance --test 'pytest -q'",
    load: async () => (await import('./handlers/advance-handler.js')).handleAdvance,
  },
  bounds: {
    summary: 'Test the declared lower and upper bounds, and give the patch that makes them true',
    flags: ['test', ...SEARCH, ...LOCAL, 'environment', 'fail-on', 'ignore', 'publish', 'api-url', ...OUTPUT],
    example: "pyguard bounds --test 'pytest -q'",
    load: async () => (await import('./handlers/bounds-handler.js')).handleBounds,
  },
  snapshot: {
    summary: 'Print the snapshot of the environment',
    flags: [...INTERPRETER, 'environment', 'deep', 'output'],
    example: 'pyguard snapshot --python .venv --output before.json',
    load: async () => (await import('./handlers/snapshot-handler.js')).handleSnapshot,
  },
  diff: {
    summary: 'Compare two snapshots, reports, locks, CI logs, or lists from pip, uv, conda or Poetry',
    operands: ['OLD', 'NEW'],
    flags: ['environment', ...VERDICT, 'allow-declared', ...OUTPUT],
    example: 'pyguard diff before.json after.json',
    load: async () => (await import('./handlers/diff-handler.js')).handleDiff,
  },
  forecast: {
    summary: 'Show what a fresh install or relock would change, before anything is installed',
    flags: [
      'with',
      'target-python',
      'test',
      ...SEARCH,
      ...LOCAL,
      ...BASELINE,
      'fail-on',
      'ignore',
      ...UPSTREAM,
      ...OUTPUT,
    ],
    example: "pyguard forecast --with 'numpy>=2'",
    load: async () => (await import('./handlers/forecast-handler.js')).handleForecast,
  },
  merge: {
    summary: 'Join the JSON reports of a matrix, a monorepo or a fleet into one verdict',
    operands: ['REPORT…'],
    flags: ['environment', ...VERDICT, ...COMMENT, ...REQUEST, 'timeout', ...OUTPUT],
    example: 'pyguard merge reports/ --report html=overview.html',
    load: async () => (await import('./handlers/merge-handler.js')).handleMerge,
  },
  why: {
    summary: 'Show why a package is installed, what depends on it and why it moved',
    operands: ['PACKAGE'],
    flags: [...INTERPRETER, ...BASELINE, 'format', 'output'],
    formats: ['text', 'mermaid', 'json'],
    example: 'pyguard why werkzeug',
    load: async () => (await import('./handlers/why-handler.js')).handleWhy,
  },
  history: {
    summary: "Show when each version arrived, from the baseline's git log",
    operands: ['[PACKAGE]'],
    flags: [...BASELINE, 'format', 'output'],
    formats: ['text', 'json'],
    example: 'pyguard history werkzeug',
    load: async () => (await import('./handlers/history-handler.js')).handleHistory,
  },
  bisect: {
    summary: 'Find the changes that make a command fail, in a scratch environment',
    operands: ['--', '[COMMAND…]'],
    flags: ['since', 'test', 'suspects', ...SEARCH, 'build-sdists', ...LOCAL, ...BASELINE, ...OUTPUT],
    example: 'pyguard bisect -- pytest -x tests/test_app.py',
    load: async () => (await import('./handlers/bisect-handler.js')).handleBisect,
  },
  restore: {
    summary: 'Print the plan that returns the environment to its baseline, or apply it',
    flags: ['apply', ...LOCAL, ...BASELINE, 'ignore'],
    example: 'pyguard restore --apply',
    load: async () => (await import('./handlers/restore-handler.js')).handleRestore,
  },
  run: {
    summary: 'Check, and unless that fails run a command inside the environment',
    operands: ['--', 'COMMAND…'],
    flags: CHECK.filter((name) => name !== 'remote'),
    example: 'pyguard run -- pytest',
    load: async () => (await import('./handlers/run-handler.js')).handleRun,
  },
  init: {
    summary: "Add PyGuard to the project's test job, and write its daily run",
    flags: ['apply', 'job', 'weekly', 'remove', 'standalone', 'ci', 'test', 'schedule', 'pre-releases'],
    example: 'pyguard init --apply',
    load: async () => (await import('./handlers/init-handler.js')).handleInit,
  },
  config: {
    summary: 'Print each effective setting and where it came from',
    flags: [...TESTS, ...CHECK, ...COMMENT, 'format', 'output'],
    formats: ['text', 'json'],
    example: 'pyguard config --format json',
    load: async () => (await import('./handlers/config-handler.js')).handleConfig,
  },
  mcp: {
    summary: 'Serve check, diff, why, history and forecast to an assistant, over the Model Context Protocol',
    flags: [...LOCAL, ...BASELINE],
    example: 'pyguard mcp --python .venv',
    load: async () => (await import('./handlers/mcp-handler.js')).handleMcp,
  },
  ci: {
    summary: 'Run as the GitLab template and the CircleCI orb do, with inputs in PYGUARD_INPUT_* variables',
    flags: [],
    example: 'pyguard ci',
    load: async () => (await import('./handlers/ci-handler.js')).handleCi,
  },
};
