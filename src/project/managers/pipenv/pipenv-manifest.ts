import { dirname } from 'node:path';
import { isTable, type Table } from '../../../base/collections.js';
import { normalizeName } from '../../../packaging/name.js';
import { allOf, indexEntry, urlOfTable } from '../../declare.js';
import { entries, tables, text, texts } from '../../lenient.js';
import type { ProjectFiles } from '../../project-files.js';
import { MAIN_GROUP, type Manifest } from '../../project.js';

const NOT_CATEGORIES = ['source', 'requires', 'scripts', 'pipenv', 'pipfile', 'default', 'develop'];
const LOCK_NAMES: Readonly<Record<string, string>> = { packages: 'default', 'dev-packages': 'develop' };

/** A Pipfile's lists of packages, each with its heading and the name that the lock gives it. */
export function categories(document: Table): { heading: string; category: string; packages: unknown }[] {
  return entries(document)
    .filter(([heading]) => !NOT_CATEGORIES.includes(heading))
    .map(([heading, packages]) => ({ heading, category: LOCK_NAMES[heading] ?? heading, packages }));
}

export function groupOfCategory(category: string): string {
  return category === 'default' ? MAIN_GROUP : `group:${category}`;
}

/** An entry's `markers`, and the marker variables that it has as keys, such as `sys_platform = "== 'win32'"`. */
export function pipenvMarker(entry: Table): string | undefined {
  const asKeys = entries(entry).filter(([key]) => /^(?:os|sys|platform|python|implementation)_/.test(key));
  return allOf([text(entry.markers), ...asKeys.map(([key, value]) => `${key} ${text(value) ?? ''}`)]);
}

export function readPipfile(path: string, files: ProjectFiles): Manifest {
  const document = files.toml(path) ?? {};
  const declarations = categories(document).flatMap(({ heading, category, packages }) =>
    entries(packages).map(([name, value]) => {
      const entry: Table = isTable(value) ? value : { version: value };
      return {
        name: normalizeName(name),
        extras: texts(entry.extras).map(normalizeName),
        specifier: (text(entry.version) ?? '').replace(/\s|^\*$/g, ''),
        marker: pipenvMarker(entry),
        url: urlOfTable(entry, dirname(path)),
        group: groupOfCategory(category),
        location: files.locate(path, name, heading),
      };
    }),
  );
  const indexes = tables(document.source).map(({ url, name }, i) =>
    indexEntry(text(url) ?? '', i ? 'extra' : 'default', text(name)),
  );
  return { file: files.name(path), main: true, declarations, indexes, gaps: [] };
}
