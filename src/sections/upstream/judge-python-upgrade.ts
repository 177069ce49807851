import { groupBy } from '../../base/collections.js';
import { formatCodeList } from '../../base/text.js';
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

/** The modules that the step from one Python to another takes away, each with the release that does. */
export function modulesLost(from: string, to: string): Map<string, string> {
  const between = Object.entries(REMOVED_MODULES).filter(
    ([release]) => compareVersionTexts(from, release) < 0 && compareVersionTexts(release, to) <= 0,
  );
  return new Map(between.flatMap(([release, modules]) => modules.map((name) => [name, release])));
}

export function blockedByPackage(blocker: Blocker, python: string, facts: AdviceFacts): Finding {
  const { name, version, requiresPython, clearedBy } = blocker;
  const why = requiresPython ? `requires Python \`${requiresPython}\`` : `has no wheel for Python ${python}`;
  const advice = clearedBy ? `${clearedBy} is the lowest version that clears it` : 'No release clears it yet';
  return finding('upgrade-blocked', name, `${name} ${version} ${why}. ${advice}.`, {
    before: version,
    after: clearedBy,
    fix: clearedBy ? clearingAdvice(blocker, clearedBy, facts) : `Wait for a release of ${name}, or replace it.`,
  });
}

/** A further requirement cannot be installed beside a pin or a cap of the project's own, so that one has to change. */
function clearingAdvice({ name, version: from }: Blocker, lowest: string, facts: AdviceFacts): string {
  const { all } = facts.places.declarationsOf(name, from);
  if (all.every((item) => rangeAllows(item, lowest))) return `Require \`${name}>=${lowest}\`.`;
  return upgradeAdvice(facts, { name, from, lowest, range: upgradedRange(all, lowest), isOnlyLocked: false }, name)
    .text;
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
