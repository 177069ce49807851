// The line of the log that each trial gets.
import { formatList } from '../base/text.js';
import { differingPackages, type PackageSet } from '../baseline/package-set.js';
import { countTests } from '../testing/failures.js';
import type { TestRun } from '../testing/test-run.js';
import type { Scope, Trial } from './trial.js';

export function describeTrial({ setup, scope, run }: Trial, present: PackageSet): string {
  const names = differingPackages(present, setup.packages);
  const moved = names.filter((name) => name in present && name in setup.packages);
  // What comes or goes with a release is not worth a word.
  const differing = (moved.length ? moved : names).map((name) => {
    const entry = setup.packages[name];
    const build = entry?.version === present[name]?.version ? entry?.conda?.build : undefined;
    return entry ? `${name} ${entry.version ?? 'as before'}${build ? ` (${build})` : ''}` : `no ${name}`;
  });
  const undone = setup.takenBack.map(({ factor, name }) =>
    factor === 'damage' ? `${name} afresh` : `${name} as before`,
  );
  return `with ${formatList([...undone, ...differing], 4) || 'the present packages'}: ${describeRun(run, scope)}`;
}

function describeRun(run: TestRun, { selection }: Scope): string {
  const { passed = 0, failed = 0 } = countTests(run) ?? {};
  const result = run.passed ? 'passes' : { crash: 'crashes', hang: 'hangs', none: 'fails' }[run.abnormalEnd ?? 'none'];
  const share = failed ? `${failed} of ${passed + failed}` : `${passed}`;
  if (!selection) return result;
  return passed + failed ? `${result} (${share} selected)` : `${result} (loading only)`;
}
