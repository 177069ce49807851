// The headline of a report whose test command failed.
import { groupBy } from '../../base/collections.js';
import { formatList, plural } from '../../base/text.js';
import { type Finding, isCulprit } from '../finding.js';
import type { Report, TestSummary } from '../report.js';

const WITHOUT_COUNTS = {
  dependencies: 'a package broke the tests',
  code: "the tests also fail with the baseline's packages",
  flaky: 'a test is flaky',
  undecided: 'the tests fail',
} as const;

const BECAUSE = {
  code: "with the baseline's packages too",
  flaky: 'by chance',
  undecided: 'for a reason that is not certain',
} as const;

function nameCulprit({ subject, section, firstBad, after, before }: Finding): string {
  if (section === 'variables') return `the change of ${subject}`;
  return before && !after ? `the removal of ${subject}` : `${subject} ${firstBad ?? after ?? ''}`.trim();
}

export function describeTestFailure({ findings, test, advance, job, forecast }: Report): string {
  const culprits = findings.filter(isCulprit);
  const names = formatList(culprits.map(nameCulprit), 3);
  const { counts, failures: listed = [] } = test ?? {};
  const files = listed.filter(({ file }) => file);
  const failures = listed.filter(
    ({ id, blame }) => !files.some((item) => item.blame === blame && id.startsWith(`${item.id}::`)),
  );
  // `advance` also stops when tests that passed say nothing about the packages.
  if (advance === 'failed' && counts?.failed === 0 && !culprits.length) return 'the baseline cannot move';
  const isExplained = culprits.every(({ subject }) => listed.some((item) => item.culprits?.includes(subject)));
  if (!counts || !failures.length || !isExplained) {
    // In a watched job, the command may be a checker.
    const other = (job && !counts) || culprits.some(({ tool }) => tool) ? 'job' : 'tests';
    const broken = findings.some(({ rule }) => rule === 'install-failed') ? 'install' : other;
    if (forecast && test?.blame === 'code' && !culprits.length) return 'the tests also fail on the present Python';
    if (test?.unchanged && !test.earlier && test.blame === 'code') return 'the tests fail, and no package has changed';
    if (test?.earlier && test.blame === 'code' && !culprits.length) return 'the tests also fail with earlier packages';
    return culprits.length ? `${names} broke the ${broken}` : WITHOUT_COUNTS[test?.blame ?? 'undecided'];
  }
  const isCutOff = listed.length < counts.failed;
  const fail = countFailures(counts, files.length, (isCutOff ? counts.failed : failures.length) - files.length);
  const isConfirmed = failures.every(({ unconfirmed }) => !unconfirmed);
  const untilHeld = forecast ? `with ${names}` : `until ${names} ${culprits.length > 1 ? 'are' : 'is'} kept out`;
  const becauseOfCulprits = isConfirmed ? `because of ${names}` : untilHeld;
  const byBlame = groupBy(failures, ({ blame }) => blame);
  const reasons = (['dependencies', 'code', 'flaky', 'undecided'] as const).flatMap((blame) => {
    const count = byBlame.get(blame)?.length;
    if (blame === 'code' && forecast) return count ? { count, because: 'on the present Python too' } : [];
    if (blame === 'code' && test?.unchanged && !test.earlier) {
      return count ? { count, because: 'with no package changed' } : [];
    }
    if (blame === 'code' && test?.earlier) return count ? { count, because: 'with earlier packages too' } : [];
    return count ? { count, because: blame === 'dependencies' ? becauseOfCulprits : BECAUSE[blame] } : [];
  });
  // A list that was cut off cannot be counted.
  if (reasons.length === 1 || isCutOff) {
    return `${fail} ${formatList(reasons.map(({ because }) => because))}`;
  }
  const shares = reasons.map(({ count, because }) => `${count} ${because}`);
  return `${fail}: ${shares.slice(0, -1).join(', ')}, and ${shares.slice(-1).join('')}`;
}

/** Nobody knows how many tests a file has that does not load, so there is no total then. */
function countFailures(counts: NonNullable<TestSummary['counts']>, files: number, tests: number): string {
  const verb = files + tests === 1 ? 'fails' : 'fail';
  if (!files) return `${tests} of ${plural(counts.passed + counts.failed + counts.skipped, 'test')} ${verb}`;
  return `${plural(files, 'test file')}${tests ? ` and ${plural(tests, 'test')}` : ''} ${verb}`;
}
