import { groupBy } from '../../base/collections.js';
import { formatCodeList } from '../../base/text.js';
import type { Dependencies } from '../../baseline/dependency-graph.js';
import type { Import } from '../../environment/project-imports.js';
import { isWithin } from '../../packaging/module.js';
import { REMOVED_MODULES } from '../../packaging/python-releases.js';
import { rangeAllows } from '../../packaging/range.js';
import { compareVersionTexts } from '../../packaging/version.js';
import type { Manifest } from '../../project/project.js';
import { type AdviceFacts, upgradeAdvice } from '../../project/range-advice.js';
import { upgradedRange } from '../../project/upgrade-range.js';
import { finding, type Finding } from '../../report/finding.js';
import type { Blocker } from '../../resolver/upstream-facts.js';
import type { RaisedReleases } from '../../trials/raised-releases.js';

/** The modules that the step from one Python to another takes away, each with the release that does. */
export function modulesLost(from: string, to: string): Map<string, string> {
  const between = Object.entries(REMOVED_MODULES).filter(
    ([release]) => compareVersionTexts(from, release) < 0 && compareVersionTexts(release, to) <= 0,
  );
  return new Map(between.flatMap(([release, modules]) => modules.map((name) => [name, release])));
}

export interface PythonMove extends AdviceFacts {
  readonly python: string;
  readonly dependencies: Dependencies;
}

export function blockedByPackage({ name, version, requiresPython, clearedBy }: Blocker, move: PythonMove): Finding {
  const why = requiresPython ? `requires Python \`${requiresPython}\`` : `has no wheel for Python ${move.python}`;
  const advice = clearedBy ? `${clearedBy} is the lowest version that clears it` : 'No release clears it yet';
  const { packages } = move.dependencies;
  const caps = move.dependencies
    .edgesTo(name)
    .filter((edge) => !packages[edge.from]?.own && !rangeAllows(edge, clearedBy))
    .map(
      ({ from, specifier }) =>
        ` Upgrade ${from} with it, since ${from} ${packages[from]?.version ?? ''} requires \`${name}${specifier}\`.`,
    );
  return finding('upgrade-blocked', name, `${name} ${version} ${why}. ${advice}.`, {
    before: version,
    after: clearedBy,
    fix: clearedBy
      ? raisingAdvice(name, clearedBy, move) + caps.join('')
      : `Wait for a release of ${name}, or replace it.`,
  });
}

/** A further requirement cannot be installed beside a pin or a cap of the project's own, so that one has to change. */
function raisingAdvice(name: string, lowest: string, move: PythonMove): string {
  const from = move.dependencies.packages[name]?.version ?? '';
  const { all } = move.places.declarationsOf(name, from);
  if (all.every((item) => rangeAllows(item, lowest))) return `Require \`${name}>=${lowest}\`.`;
  return upgradeAdvice(move, { name, from, lowest, range: upgradedRange(all, lowest), isOnlyLocked: false }, name).text;
}

/** The findings of the packages once it is known which releases fit together. One that an install moves by itself has none. */
export function withRaisedReleases(findings: readonly Finding[], raised: RaisedReleases, move: PythonMove): Finding[] {
  return [...raised].flatMap(([name, { version, conflict }]) => {
    const own = findings.find(({ subject }) => subject === name);
    const details = { after: version, fix: raisingAdvice(name, version, move) };
    if (!conflict) return own ? { ...own, ...details } : [];
    const requires = `${conflict.from} ${conflict.fromVersion} requires \`${conflict.name}${conflict.specifier}\``;
    const isRequirer = conflict.from === name;
    const reason = isRequirer
      ? `${requires}. ${version} is the lowest release of ${name} that allows a ${conflict.name} for Python ${move.python}.`
      : `${requires}, so it takes ${version}.`;
    if (own) return { ...own, ...details, message: `${own.message} ${reason}` };
    const isAllowed = move.places.declarationsOf(name).all.every((item) => rangeAllows(item, version));
    const before = move.dependencies.packages[name]?.version;
    return isRequirer || !isAllowed ? finding('upgrade-blocked', name, reason, { before, ...details }) : [];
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
