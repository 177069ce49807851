// Words what `bounds` has found, and each bound that it could not test.
import { formatCodeList, formatList } from '../base/text.js';
import type { PackageSet } from '../baseline/package-set.js';
import type { BoundsRun, Untestable } from '../bounds/bounds-run.js';
import { type DeclaredRange, hasLowerBound } from '../bounds/declared-ranges.js';
import type { LowerBound, LowerBounds } from '../bounds/lower-bounds.js';
import { editRange, type RangeChange } from '../bounds/range-edits.js';
import type { Cap, UntestedCap, UpperBounds } from '../bounds/upper-bounds.js';
import type { Culprit } from '../diagnosis/verdict.js';
import { rangeAllows } from '../packaging/range.js';
import { formatRequirement } from '../packaging/requirement.js';
import { publicVersion } from '../packaging/version.js';
import type { Declaration } from '../project/project.js';
import { combineOutcomes, type Finding, finding, type Outcome, type Skipped } from '../report/finding.js';
import { nameTests, sentences, type WordingFacts } from './facts.js';
import { explainObstacle, explainUnverified } from './obstacles.js';

export interface BoundsFacts extends Pick<WordingFacts, 'quoteId' | 'command'> {
  /** The series of the interpreter, such as 3.12. */
  readonly python: string;
}

export const skip = (reason: string): Skipped => ({ section: 'requirements', reason });

export function lowerBoundFindings(result: LowerBounds, facts: BoundsFacts): Outcome {
  const { bounds, unbounded, unlisted, passed } = result;
  const keptUp = bounds.filter(
    ({ floor, tested, broken }) =>
      tested !== undefined && tested !== (broken?.culprit.good ?? floor.candidates[0]?.version),
  );
  return combineOutcomes([
    sideOutcome('lower', result, facts),
    {
      findings: [
        ...bounds.flatMap((bound) =>
          [brokenBound(bound, facts), needsOlder(bound), hasNoWheel(bound, facts)].flatMap((item) => item ?? []),
        ),
        ...unbounded.flatMap((range) => suggestBound(range, passed)),
      ],
      skipped: [
        ...unlisted.map(({ name }) =>
          skip(`The lower bound of ${name} was not tested, since no index lists its releases.`),
        ),
        ...keptUp.map(describeKeptUp),
      ],
    },
  ]);
}

function describeKeptUp({ floor, tested = '', keptUpBy: [edge] }: LowerBound): Skipped {
  const why = edge
    ? `${edge.from} requires \`${edge.name}${edge.specifier}\``
    : 'the other requirements do not resolve with it';
  return skip(`The lower bound of ${floor.range.name} was not tested, since ${why}. The tests pass with ${tested}.`);
}

function brokenBound({ floor, broken, tested }: LowerBound, facts: BoundsFacts): Finding | undefined {
  if (!broken) return undefined;
  const { lowest, culprit } = broken;
  const { name, good = '', bad = '', untried, partners, witness, error } = culprit;
  const declaration = floor.range.promised.find((item) => hasLowerBound(item) && rangeAllows(item, lowest));
  if (!declaration) return undefined;
  const [old, now] = [asRequirement(declaration), asRequirement(declaration, { floor: good })];
  const message = sentences(
    `\`${old}\` allows ${name} ${lowest}, but ${nameTests([witness.failure], facts)} fails with ${bad} and passes with ${good}.`,
    partners.length &&
      `It fails only together with the lowest release of ${formatList(partners)}, whose bound could be raised instead.`,
    untried?.length && `${formatList(untried, 3)} could not be tried.`,
  );
  return finding('lower-bound-broken', name, message, {
    error: error?.text,
    before: lowest,
    after: good,
    pin: `${name}>=${good}`,
    untested: tested !== good || undefined,
    location: declaration.location,
    fix: `Change \`${old}\` to \`${now}\` in \`${declaration.location.file}\`.`,
  });
}

function needsOlder({ floor: { range }, tested, olderDependencies: older }: LowerBound): Finding | undefined {
  if (!older.length || tested === undefined) return undefined;
  const releases = formatCodeList(older.map(({ name, good = '' }) => `${name}==${good}`));
  const message = `${range.name} ${tested} fails with today's releases of its own dependencies, and passes with ${releases}. That is no reason to raise the bound.`;
  return finding('lower-bound-unusable', range.name, message, {
    before: tested,
    error: older[0]?.error?.text,
    location: range.promised[0]?.location,
  });
}

function hasNoWheel(
  { floor: { range, withoutWheel }, tested }: LowerBound,
  { python }: BoundsFacts,
): Finding | undefined {
  if (withoutWheel === undefined) return undefined;
  const message = sentences(
    `${range.name} ${withoutWheel.version} has no wheel for Python ${python} here${withoutWheel.wasBuilt ? ' and could not be built' : ''}, so it was not tested.`,
    tested && `The tests pass with ${tested}.`,
  );
  return finding('lower-bound-unusable', range.name, message, {
    before: withoutWheel.version,
    location: range.promised[0]?.location,
  });
}

function suggestBound({ name, promised }: DeclaredRange, tested: PackageSet | undefined): Finding[] {
  const version = publicVersion(tested?.[name]?.version ?? '');
  if (!version) return [];
  const message = `${name} has no lower bound, so none was tested. The tests pass with ${version}: declare \`${name}>=${version}\`, or a lower bound to have it tested.`;
  return [
    finding('lower-bound-missing', name, message, {
      after: version,
      pin: `${name}>=${version}`,
      location: promised[0]?.location,
    }),
  ];
}

export function upperBoundFindings(result: UpperBounds, facts: BoundsFacts): Outcome {
  return combineOutcomes([
    sideOutcome('upper', result, facts),
    {
      findings: [
        ...result.unneeded.map((cap) => unneededCap(cap, result.imported)),
        ...result.needed.map(({ cap, culprit }) => neededCap(cap, culprit, facts)),
      ],
      skipped: result.untested.map(describeUntestedCap),
    },
  ]);
}

function describeUntestedCap({ name, newest = '', why }: UntestedCap): Skipped {
  if (why === 'unlisted') return skip(`The upper bound of ${name} was not tested, since no index lists its releases.`);
  if (why === 'tied') {
    return skip(
      `${name} ${newest} has not passed the tests, since it cannot be had under the caps that are still needed.`,
    );
  }
  if (why === 'no-wheel') {
    return skip(`${name} ${newest} was not tested, since it has no wheel for this Python and was not built.`);
  }
  return skip(`${name} ${newest} was not tested. ${explainObstacle(why).reason}`);
}

function unneededCap(
  { name, installed, newest, declarations: [declaration] }: Cap,
  imported: readonly string[] | undefined,
): Finding {
  const [old, now] = [asRequirement(declaration), asRequirement(declaration, { newest })];
  const isUnused = imported?.includes(name) === false;
  const message = sentences(
    `\`${old}\` keeps out ${name} ${newest}, with which the tests pass.`,
    isUnused && `But they never import ${name}, so that means little.`,
  );
  return finding('upper-bound-unneeded', name, message, {
    before: installed,
    after: newest,
    pin: now,
    imported: imported && !isUnused,
    location: declaration.location,
    fix: `Change \`${old}\` to \`${now}\` in \`${declaration.location.file}\`.`,
  });
}

function neededCap(
  { name, installed, newest, declarations: [declaration] }: Cap,
  culprit: Culprit,
  facts: BoundsFacts,
): Finding {
  const { witness, bad = '', untried, partners, error } = culprit;
  const isOwn = culprit.name === name;
  const message = sentences(
    `\`${asRequirement(declaration)}\` is still needed: ${nameTests([witness.failure], facts)} fails with ${culprit.name} ${bad}.`,
    !isOwn && `That comes with ${name} ${newest}.`,
    partners.length && `It fails only together with the newest ${formatList(partners)}.`,
  );
  const firstBad = isOwn && untried?.length === 0 ? bad : undefined;
  return finding('upper-bound-needed', name, message, {
    before: installed,
    after: newest,
    firstBad,
    error: error?.text,
    location: declaration.location,
  });
}

function sideOutcome(side: string, { untestable, verification, passed }: BoundsRun, facts: BoundsFacts): Outcome {
  const unverified = passed && verification && explainUnverified(verification, facts);
  const error = untestable?.kind === 'failure' ? untestable.failure.failure.error?.text : undefined;
  return {
    findings: untestable
      ? [
          finding('test-failed', 'test', `The ${side} bounds could not be tested. ${explainUntestable(untestable)}`, {
            error,
          }),
        ]
      : [],
    skipped: unverified ? [skip(`Not every test has run at the ${side} bounds. ${unverified}`)] : [],
  };
}

function explainUntestable(why: Untestable): string {
  if (why.kind === 'no-test') return 'No test has passed.';
  if (why.kind === 'beyond-ranges') {
    const names = formatList(why.culprits.map(({ name }) => name));
    return names
      ? `The tests fail with the release of ${names} there, and no change of a range was found to help.`
      : 'The tests fail there.';
  }
  if (why.kind === 'obstacle') {
    const { reason, advice } = explainObstacle(why.obstacle);
    return sentences(reason, advice);
  }
  const { failure } = why;
  if (failure.blame === 'flaky') return 'The command both fails and passes with the same packages.';
  if (failure.blame !== 'undecided' || failure.doubt.kind === 'fails-otherwise') {
    return 'The command fails with the installed packages too.';
  }
  const obstacle = failure.doubt.kind === 'open' ? failure.doubt.obstacle : undefined;
  return sentences('The command fails, and the cause is not certain.', obstacle && explainObstacle(obstacle).reason);
}

function asRequirement({ name, extras, specifier }: Declaration, change?: RangeChange): string {
  // Of Poetry's alternatives, the last is the newest.
  const range = change ? (editRange(specifier.replace(/.*\|\|/, ''), change) ?? specifier) : specifier;
  return formatRequirement({ name, extras, specifier: range });
}
