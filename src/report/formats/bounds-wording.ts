import { formatList, plural } from '../../base/text.js';
import type { Report } from '../report.js';
import type { RuleId } from '../rule-table.js';

/** The headline of `bounds`. */
export function describeBounds({ findings, skipped, testedBounds }: Report): string {
  const count = (wanted: RuleId): number => findings.filter(({ rule }) => rule === wanted).length;
  const broken = count('lower-bound-broken');
  const unneeded = count('upper-bound-unneeded');
  const facts = [
    ...(broken ? [`${plural(broken, 'lower bound is', 'lower bounds are')} too low`] : []),
    ...(unneeded ? [`${plural(unneeded, 'cap')} can go`] : []),
    ...(count('test-failed') ? ['not all bounds could be tested'] : []),
  ];
  if (!facts.length && testedBounds === 0) return 'no declared bound was tested';
  return (
    formatList(facts) ||
    `the tests pass at the ${skipped.length || count('lower-bound-unusable') ? 'tested' : 'declared'} bounds`
  );
}

export const PATCH_ADVICE =
  'The tests pass with all of this patch. Pass it to `git apply` at the root of the repository.';
