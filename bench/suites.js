// What a user waits for on public projects. scripts/replay-breaks.js checks that the verdicts are right.
import { join } from 'node:path';
import { compare, earlierRelease, pyguard, target } from './harness.js';
import { brokenCheckout, SUITES, variablesOn } from './public-breaks.js';

const earlier = earlierRelease('00aa66f');
const ratios = SUITES.filter(({ name }) => (process.env.ONLY?.split(',') ?? [name]).includes(name)).map((suite) => {
  const folder = brokenCheckout(suite);
  const common = { cwd: folder, env: variablesOn(folder, suite.date_after), code: 1 };
  const now = { ...pyguard(folder, 'check', '--test', suite.command), ...common, name: 'pyguard check --test' };
  const then = { ...now, name: 'release 00aa66f', command: now.command.with(1, join(earlier, 'dist/cli/index.js')) };
  const of = compare(suite.name, [then, now], 1);
  return of(now).ms / of(then).ms;
});
const sorted = ratios.toSorted((a, b) => a - b);
const [lower = NaN, upper = NaN] = [sorted[(sorted.length - 1) >> 1], sorted[sorted.length >> 1]];
target('the median diagnosis / release 00aa66f', (lower + upper) / 2, 0.5);
