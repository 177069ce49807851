import { resolve } from 'node:path';
import { isFile } from '../../../io/paths.js';
import { canonicalSpecifier, samePythonBounds } from '../../../packaging/equivalence.js';
import type { Requirement } from '../../../packaging/requirement.js';
import { at, text } from '../../lenient.js';
import { stale } from '../../locks/freshness.js';
import type { ProjectFiles } from '../../project-files.js';
import { type Freshness, MAIN_GROUP } from '../../project.js';
import { dynamicFields, readPyproject } from '../pyproject/pyproject-manifest.js';
import { pyprojectIn } from '../pyproject/workspace.js';
import { extraIn, keyOf, type PixiRecord, requirementsOf } from './pixi-record.js';

type Entry = Requirement & { readonly group: string };

/** pixi keeps the requirements of a project that it installs from a folder, and any change to them outdates the lock. */
export function compareLocalProject(record: PixiRecord, root: string, files: ProjectFiles): Freshness | undefined {
  const path = pyprojectIn(resolve(root, keyOf(record.entry)));
  if (record.pin.source?.type !== 'path' || !isFile(path) || !files.mayFollow(path)) return undefined;
  const document = files.toml(path);
  const manifest = readPyproject(path, files);
  // What a build computes, or Poetry's backend respells, cannot be compared.
  if (!document?.project || !manifest || manifest.gaps.length || at(document, 'tool', 'poetry')) return undefined;
  const { file, declarations, requiresPython } = manifest;

  const python = text(record.entry.requires_python);
  if (python && requiresPython && !samePythonBounds([python], [requiresPython.specifier])) {
    return stale(`\`requires-python\` in ${file} has changed`, requiresPython.location);
  }

  const recorded = requirementsOf(record).map((item): Entry => {
    const extra = extraIn(item.marker);
    return { ...item, group: extra ? `extra:${extra}` : MAIN_GROUP };
  });
  // A backend may write out the extras that refer to each other.
  const withExtras =
    !dynamicFields(document).includes('optional-dependencies') &&
    !declarations.some(({ name }) => name === manifest.name);
  const counts = ({ group }: Entry): boolean => group === MAIN_GROUP || (withExtras && group.startsWith('extra:'));
  const declared = declarations.filter(counts);
  const locked = recorded.filter(counts);
  const added = declared.find((item) => !locked.some((other) => isSame(item, other)));
  const removed = locked.find((item) => !declared.some((other) => isSame(item, other)));
  const changed = added ?? removed;
  return changed && stale(`what ${file} asks of \`${changed.name}\` has changed`, added?.location ?? { file });
}

function isSame(a: Entry, b: Entry): boolean {
  const format = ({ extras, specifier }: Entry): string =>
    `${extras.toSorted().join()} ${canonicalSpecifier(specifier) ?? ''}`;
  return a.name === b.name && a.group === b.group && ((a.url ?? b.url) !== undefined || format(a) === format(b));
}
