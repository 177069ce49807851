import { groupBy } from '../../base/collections.js';
import { formatCodeList } from '../../base/text.js';
import type { Dependencies } from '../../baseline/dependency-graph.js';
import type { Import } from '../../environment/project-imports.js';
import { isWithin } from '../../packaging/module.js';
import { rangeAllows } from '../../packaging/range.js';
import type { Manifest } from '../../project/project.js';
import { type AdviceFacts, newerRelease, upgradeAdvice } from '../../project/range-advice.js';
import { finding, type Finding } from '../../report/finding.js';
import type { Blocker } from '../../resolver/upstream-facts.js';
import type { RaisedRelease, RaisedReleases } from '../../trials/raise-together.js';

export interface PythonMove extends AdviceFacts {
  readonly python: string;
  readonly dependencies: Dependencies;
}

export function blockedByPackage(blocker: Blocker, move: PythonMove): Finding {
  const { name, version, requiresPython, clearedBy, clearedOn } = blocker;
  const why = requiresPython ? `requires Python \`${requiresPython}\`` : `has no wheel for Python ${move.python}`;
  const advice = clearedBy ? `${clearedBy} is the lowest version that clears it` : 'No release clears it yet';
  return finding('upgrade-blocked', name, `${name} ${version} ${why}. ${advice}.`, {
    before: version,
    after: clearedBy,
    fix: clearedBy
      ? raisingAdvice(name, { version: clearedBy, requiresPython: clearedOn }, move)
      : `Wait for a release of ${name}, or replace it.`,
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
  return [upgradeAdvice(move, newerRelease(move, name, from, release), requiredBy).text, ...cappers].join(' ');
}

/** The findings of the packages once it is known which releases fit together. */
export function withRaisedReleases(findings: readonly Finding[], raised: RaisedReleases, move: PythonMove): Finding[] {
  return [...raised].flatMap(([name, release]) => {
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
}

export function blockedByProject(manifests: readonly Manifest[], python: string): Finding[] {
  return manifests.flatMap(({ requiresPython: range, file }) =>
    range && !rangeAllows(range, python)
      ? finding('upgrade-blocked', 'python', `\`${file}\` requires Python \`${range.specifier}\`.`, {
          fix: `Widen it to allow ${python}.`,
          location: { ...range.location },
        })
      : [],
  );
}

export function blockedByImports(imports: readonly Import[], lost: ReadonlyMap<string, string>): Finding[] {
  const removed = ({ module }: Import): string => [...lost.keys()].find((name) => isWithin(module, name)) ?? module;
  return [
    ...groupBy(
      imports.filter(({ guarded }) => !guarded),
      removed,
    ),
  ].map(([name, found]) => {
    const files = formatCodeList([...new Set(found.map(({ file }) => file))]);
    return finding(
      'upgrade-blocked',
      name,
      `Python ${lost.get(name) ?? ''} removes the module \`${name}\`, which is imported by ${files}.`,
      {
        fix: `Replace \`${name}\`, or require a package that provides it.`,
        location: { file: found[0].file, line: found[0].line },
      },
    );
  });
}
