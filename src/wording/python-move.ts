// Words the packages that have to rise before they can be installed on another Python, and joins them with what the tests have shown there.
import type { Dependencies } from '../baseline/dependency-graph.js';
import { rangeAllows } from '../packaging/range.js';
import type { AdviceFacts } from '../project/range-advice.js';
import { newerRelease, upgradeAdvice } from '../project/upgrade-advice.js';
import { type Finding, finding, isEvidence } from '../report/finding.js';
import type { Blocker } from '../resolver/upstream-facts.js';
import type { RaisedRelease, RaisedReleases } from '../trials/raise-together.js';

export interface PythonMove extends AdviceFacts {
  readonly python: string;
  readonly dependencies: Dependencies;
}

export function blockedByPackage(blocker: Blocker, move: PythonMove): Finding {
  const { name, version, requiresPython, clearedBy, clearedOn } = blocker;
  const why = requiresPython ? `requires Python \`${requiresPython}\`` : `has no wheel for Python ${move.python}`;
  const advice = clearedBy ? `${clearedBy} is the lowest version that clears it` : 'No release clears it yet';
  const isRequired = move.dependencies.edgesTo(name).length > 0;
  const otherwise = isRequired
    ? `Wait for a release of ${name}, or replace it.`
    : `No installed package requires it. Remove it if you do not use it, or else wait for a release or replace it.`;
  return finding('upgrade-blocked', name, `${name} ${version} ${why}. ${advice}.`, {
    before: version,
    after: clearedBy,
    fix: clearedBy ? raisingAdvice(name, { version: clearedBy, requiresPython: clearedOn }, move) : otherwise,
  });
}

/** A package that another one keeps back moves with that one, so it needs an edit only where the project pins it too. */
function raisingAdvice(name: string, release: RaisedRelease, move: PythonMove): string {
  const { dependencies, places } = move;
  const from = dependencies.packages[name]?.version ?? '';
  const cappers = dependencies
    .edgesTo(name)
    .filter((edge) => !dependencies.packages[edge.from]?.own && !rangeAllows(edge, release.version))
    .map(
      ({ from: other, specifier }) =>
        `Upgrade ${other}, since ${dependencies.label(other)} requires \`${name}${specifier}\`.`,
    );
  const isAllowed = places.declarationsOf(name).all.every((item) => rangeAllows(item, release.version));
  if (cappers.length && isAllowed) return cappers.join(' ');
  const [requiredBy = name] = dependencies.chain(name);
  return [...cappers, upgradeAdvice(move, newerRelease(move, name, from, release), requiredBy).text].join(' ');
}

/** The findings of the packages once it is known which releases fit together. */
export function withRaisedReleases(findings: readonly Finding[], raised: RaisedReleases, move: PythonMove): Finding[] {
  const leftOut = findings
    .filter(({ subject }) => !raised.has(subject))
    .map((item) => ({ ...item, message: `${item.message} The scratch environment is made without it.` }));
  const ofRaised = [...raised].flatMap(([name, release]) => {
    const { version, conflict } = release;
    const own = findings.find(({ subject }) => subject === name);
    if (!conflict) return own ?? [];
    const requires = `${conflict.from} ${conflict.fromVersion} requires \`${conflict.name}${conflict.specifier}\``;
    const reason =
      conflict.from === name
        ? `${requires}. ${version} is the lowest release of ${name} that allows ${conflict.name} ${raised.get(conflict.name)?.version ?? 'as it is'}.`
        : `${requires}, so the tests had ${name} ${version}.`;
    return finding('upgrade-blocked', name, own ? `${own.message} ${reason}` : reason, {
      before: move.dependencies.packages[name]?.version,
      after: version,
      fix: raisingAdvice(name, release, move),
    });
  });
  return [...leftOut, ...ofRaised];
}

export function withTestFindings(known: readonly Finding[], ofTests: readonly Finding[]): Finding[] {
  return [...known.map((item) => unlessRaisedFurther(item, ofTests)), ...ofTests.map(withoutWayBack)];
}

/** Two edits of one line would contradict each other. */
function unlessRaisedFurther(item: Finding, ofTests: readonly Finding[]): Finding {
  const raises = ({ rule, subject, after }: Finding): boolean =>
    rule === 'upgrade-blocked' && subject === item.subject && after !== undefined;
  return item.after && ofTests.some(raises) ? { ...item, fix: undefined } : item;
}

/** The failure comes first. One blocker hides the next, so those read best in the order in which they were met. */
export function inOrderOf(met: readonly Finding[], findings: readonly Finding[]): Finding[] {
  const rank = (item: Finding): number =>
    isEvidence(item) ? -1 : met.findIndex(({ message }) => message === item.message);
  return findings.toSorted((a, b) => rank(a) - rank(b));
}

/** The project is still on the earlier Python, so going back is no advice. Each upgrade has a finding of its own, with its edit. */
function withoutWayBack(item: Finding): Finding {
  return isEvidence(item) ? { ...item, fix: undefined, pin: undefined, upgradeFix: undefined } : item;
}
