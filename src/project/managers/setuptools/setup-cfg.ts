import { dirname, resolve } from 'node:path';
import { parseIni } from '../../../io/ini.js';
import { displayPath, isFile } from '../../../io/paths.js';
import { refuseConflictMarkers } from '../../../io/syntax.js';
import { normalizeName } from '../../../packaging/name.js';
import { parseDeclaration, unreadLine } from '../../declare.js';
import type { ManifestReader } from '../../package-manager.js';
import { type Declaration, MAIN_GROUP } from '../../project.js';
import { readRequirements } from '../pip/requirements-file.js';

export const readSetupCfg: ManifestReader = (path, files) => {
  const text = files.text(path) ?? '';
  const sections = parseIni(text);
  const name = sections.get('metadata')?.get('name');
  const options = sections.get('options');
  if (!name && !options) return undefined;
  refuseConflictMarkers(text, displayPath(path));
  const gaps: string[] = [];

  const declared = (group: string, value = ''): Declaration[] => {
    if (value.startsWith('file:')) {
      const lists = value
        .slice(5)
        .split(',')
        .map((file) => resolve(dirname(path), file.trim()));
      const isReadable = (file: string): boolean => isFile(file) && files.mayFollow(file);
      gaps.push(
        ...lists
          .filter((file) => !isReadable(file))
          .map(
            (file) =>
              `\`${files.name(path)}\` takes requirements from \`${files.name(file)}\`, which is not in the repository`,
          ),
      );
      return lists
        .filter(isReadable)
        .flatMap((file) => readRequirements(file, files).declarations.map((item) => ({ ...item, group })));
    }
    // setuptools splits a value on one line at its semicolons.
    const lines = value.split(value.includes('\n') ? '\n' : ';').map((line) => line.replace(/\s#.*/, '').trim());
    return lines.filter(Boolean).flatMap((line) => {
      const location = files.locate(path, line);
      const declaration = parseDeclaration(line, group, location);
      if (!declaration) gaps.push(unreadLine(location));
      return declaration ?? [];
    });
  };
  const specifier = options?.get('python-requires');
  return {
    file: files.name(path),
    main: true,
    name: name && normalizeName(name),
    requiresPython: specifier ? { specifier, location: files.locate(path, 'python_requires') } : undefined,
    declarations: [
      ...declared(MAIN_GROUP, options?.get('install-requires')),
      ...[...(sections.get('options.extras_require') ?? [])].flatMap(([extra, value]) =>
        declared(`extra:${normalizeName(extra)}`, value),
      ),
    ],
    gaps,
  };
};
