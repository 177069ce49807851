import { dirname, resolve } from 'node:path';
import { InputError } from '../../../base/errors.js';
import { LIMITS } from '../../../base/limits.js';
import { displayPath, isFolder } from '../../../io/paths.js';
import { normalizeName } from '../../../packaging/name.js';
import { indexEntry, parseDeclaration, unreadLine } from '../../declare.js';
import type { ProjectFiles } from '../../project-files.js';
import { type Declaration, type IndexEntry, MAIN_GROUP, type Manifest } from '../../project.js';
import { asPep508, type RequirementsLine, requirementsLines } from './requirements-lines.js';
import { isMainList } from './requirements-names.js';

export type Entry = Declaration & { readonly comments: string };

/** A requirements file with all that it includes. Each declaration has the comments of its line. */
export function readRequirements(
  path: string,
  files: ProjectFiles,
  lines: RequirementsLine[] = requirementsLines(files.text(path) ?? '', displayPath(path)),
): Omit<Manifest, 'declarations'> & { readonly declarations: readonly Entry[] } {
  const found = {
    declarations: [] as Entry[],
    constraints: [] as Entry[],
    indexes: [] as IndexEntry[],
    trustedHosts: [] as string[],
    localProjects: [] as { folder: string; extras: string[] }[],
    gaps: [] as string[],
  };
  const included = new Set<string>();

  function read(
    file: string,
    content: readonly RequirementsLine[],
    chain: readonly string[],
    constrains: boolean,
  ): void {
    for (const { line, option, value, comments } of content) {
      const location = { file: files.name(file), line };
      if (option === 'requirement' || option === 'constraint') {
        include(file, line, value, chain, constrains || option === 'constraint');
      } else if (option === 'index-url') found.indexes.push(indexEntry(value, 'default'));
      else if (option === 'extra-index-url') found.indexes.push(indexEntry(value, 'extra'));
      else if (option === 'find-links') {
        found.indexes.push(indexEntry(value.includes('://') ? value : resolve(dirname(file), value), 'links'));
      } else if (option === 'no-index') found.indexes.push(indexEntry('', 'none'));
      else if (option === 'trusted-host') found.trustedHosts.push(value);
      else if (!option || option === 'editable') {
        const declaration = parseDeclaration(asPep508(value), MAIN_GROUP, location);
        const local = declaration ? undefined : localProject(value, [files.folder, dirname(file)]);
        if (declaration) (constrains ? found.constraints : found.declarations).push({ ...declaration, comments });
        else if (local) found.localProjects.push(local);
        else found.gaps.push(unreadLine(location));
      }
    }
  }

  function include(from: string, line: number, target: string, chain: readonly string[], constrains: boolean): void {
    const file = resolve(dirname(from), target);
    const fail = (problem: string): InputError =>
      new InputError(displayPath(from), line, problem, 'Fix or remove this line.');
    if (target.includes('://') || target.includes('${') || !files.mayFollow(file)) {
      found.gaps.push(`\`${files.name(from)}:${line}\` includes a file from outside the repository`);
      return;
    }
    if (chain.includes(file)) throw fail(`the includes form a cycle: ${[...chain, file].map(files.name).join(' → ')}`);
    if (chain.length > LIMITS.includeDepth) {
      throw fail(`the includes go deeper than ${LIMITS.includeDepth} files, the limit`);
    }
    const text = files.text(file);
    // Such a file is often written by an earlier step, or left out of a container.
    if (text === undefined) {
      found.gaps.push(`\`${files.name(from)}:${line}\` includes \`${files.name(file)}\`, which does not exist`);
    }
    if (text === undefined || included.has(`${String(constrains)} ${file}`)) return;
    included.add(`${String(constrains)} ${file}`);
    read(file, requirementsLines(text, displayPath(file)), [...chain, file], constrains);
  }

  read(path, lines, [path], false);
  return { file: files.name(path), main: isMainList(path), ...found };
}

/** pip takes a folder's path from where it runs, which is the project or the file's own folder. */
function localProject(value: string, bases: readonly string[]): { folder: string; extras: string[] } | undefined {
  const [, path = '', extras = ''] = /^(?:file:(?:\/\/)?)?([^[;]*)(?:\[(.*)\])?/.exec(value) ?? [];
  const folder = bases.map((base) => resolve(base, path.trim())).find(isFolder);
  return folder === undefined ? undefined : { folder, extras: (extras.match(/[\w.-]+/g) ?? []).map(normalizeName) };
}
