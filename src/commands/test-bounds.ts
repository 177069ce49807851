// Both sides of the declared ranges, as findings. It touches the machine only through what it is given.
import { unique } from '../base/collections.js';
import { formatCodeList, plural } from '../base/text.js';
import type { BoundsContext } from '../bounds/bounds-run.js';
import { type DeclaredRange, developmentExtras } from '../bounds/declared-ranges.js';
import { checkLowerBounds } from '../bounds/lower-bounds.js';
import type { DeclarationChange } from '../bounds/manifest-patch.js';
import { checkUpperBounds } from '../bounds/upper-bounds.js';
import { combineOutcomes, type Outcome } from '../report/finding.js';
import { type BoundsFacts, lowerBoundFindings, skip, upperBoundFindings } from '../wording/bounds-findings.js';

export interface TestedBounds extends Outcome {
  readonly changes: readonly DeclarationChange[];
  /** How many bounds the tests have run with. */
  readonly testedBounds: number;
}

export async function testBounds(
  context: BoundsContext,
  ranges: readonly DeclaredRange[],
  facts: BoundsFacts,
): Promise<TestedBounds> {
  const lower = await checkLowerBounds(context, ranges);
  const upper = await checkUpperBounds(context, ranges);
  const red = unique([...lower.disregarded, ...upper.disregarded].map(({ id }) => facts.quoteId(id)));
  const extras = developmentExtras(ranges);
  const notes = [
    !ranges.length && 'The project declares no range for an installed package.',
    extras.length > 0 &&
      `The lower bounds of the ${extras.length > 1 ? 'extras' : 'extra'} ${formatCodeList(extras)} were not tested, since the name suggests development.`,
    red.length > 0 &&
      `${plural(red.length, 'test')} did not count, for not passing with the installed packages either, or for failing by chance: ${formatCodeList(red, 3)}.`,
  ];
  const atBound = lower.bounds.filter(
    ({ floor, tested }) => !floor.withoutWheel && tested === floor.candidates[0]?.version,
  );
  return {
    ...combineOutcomes([
      lowerBoundFindings(lower, facts),
      upperBoundFindings(upper, facts),
      { skipped: notes.flatMap((note) => (note ? skip(note) : [])) },
    ]),
    changes: [...lower.changes, ...upper.changes],
    testedBounds: atBound.length + upper.unneeded.length + upper.needed.length,
  };
}
