import { groupBy } from '../../base/collections.js';
import { formatCodeList } from '../../base/text.js';
import type { Import } from '../../environment/project-imports.js';
import { isWithin } from '../../packaging/module.js';
import { rangeAllows } from '../../packaging/range.js';
import type { Manifest } from '../../project/project.js';
import { finding, type Finding } from '../../report/finding.js';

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
