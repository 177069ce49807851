// The changes that do not fail a build once the tests have passed with them, although no test can verify them.
import { type Dictionary, dictionary } from '../base/collections.js';
import type { Snapshot, Source } from '../baseline/snapshot-schema.js';
import { minorSeries } from '../packaging/version.js';
import type { Finding } from '../report/finding.js';

/**
 * The start-up hooks that many projects get with a new release of a common tool: the digest of each line of code, by the
 * package that ships it. Any other hook, or one of these from another package, is how a hijacked release runs.
 */
const WELL_KNOWN_HOOKS: Dictionary<readonly string[]> = dictionary([
  // a1_coverage.pth, since 7.13
  ['coverage', ['2cbb286eeaf39b2c', 'c3b8d29a0e339d51']],
  // pytest-cov.pth, before 7
  ['pytest-cov', ['b8e1b828090bfec4']],
  // distutils-precedence.pth
  ['setuptools', ['2f70c2fa9227e9db', '792f1e64bdbc639b']],
]);

export function isHarmlessWithPassingTests(item: Finding, baseline: Snapshot, present: Snapshot): boolean {
  switch (item.rule) {
    case 'platform-changed':
      return item.subject === 'distribution';
    case 'python-changed':
      return isPatchRelease(baseline.python, present.python);
    case 'package-source-changed':
      return followsBranch(baseline.packages[item.subject]?.source, present.packages[item.subject]?.source);
    case 'startup-hook-added': {
      const known = WELL_KNOWN_HOOKS[item.via?.[0] ?? ''] ?? [];
      return present.startupHooks.every(({ file, digest = '' }) => file !== item.subject || known.includes(digest));
    }
    default:
      return false;
  }
}

function isPatchRelease(old: Snapshot['python'], now: Snapshot['python']): boolean {
  const isSameKind = old.implementation === now.implementation && old.freeThreaded === now.freeThreaded;
  return isSameKind && minorSeries(old.version) === minorSeries(now.version);
}

/** Only the commit has moved. Another repository is another matter. */
function followsBranch(old: Source | undefined, now: Source | undefined): boolean {
  return old?.type === 'vcs' && now?.type === 'vcs' && old.location === now.location;
}
