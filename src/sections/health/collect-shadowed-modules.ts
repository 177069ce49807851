import { join } from 'node:path';
import { readText } from '../../io/files.js';
import { listFolder, isFile, isFolder } from '../../io/paths.js';
import { type Finding, isPackageChange, finding } from '../../report/finding.js';
import type { Given } from '../section.js';

/**
 * Changed packages that ship a stray top-level module, such as `tests`, under the name of one of the project's folders.
 * Python prefers it to a folder without `__init__.py`, wherever that stands on the import path.
 */
export function shadowedModules({
  projectFolder,
  inspection: { environment, target },
  earlierFindings,
}: Given<'projectFolder' | 'inspection' | 'earlierFindings'>): Finding[] {
  const changes = earlierFindings.filter(isPackageChange);
  if (!changes.length || target.remote) return [];
  const folders = listFolder(projectFolder).filter(
    (name) => /^\w+$/.test(name) && isNamespace(join(projectFolder, name)),
  );

  return changes.flatMap((change) => {
    const distribution = environment.distributions.get(change.subject);
    if (!distribution || distribution.source?.editable) return [];
    const { name, version, site, metadataPath } = distribution;
    const present = folders.filter((folder) => isFile(join(site, folder, '__init__.py')));
    const record = present.length ? (readText(join(metadataPath, 'RECORD')) ?? '') : '';
    const shipped = [...record.matchAll(/^(\w+)\/__init__\.py,/gm)].map(([, module]) => module);
    // A project's `alembic` or `docker` folder is not meant to be imported in place of the package of that name.
    const isStray = (folder: string): boolean =>
      shipped.includes(folder) && shipped.length > 1 && !name.split('-').includes(folder.toLowerCase());

    return present.filter(isStray).map((folder) =>
      finding(
        'module-shadowed',
        name,
        `${name} ${version} installs a top-level package \`${folder}\`, which Python imports in place of the project's \`${folder}\` folder.`,
        {
          fix: `Add an empty \`${folder}/__init__.py\`. Or: ${change.fix ?? `remove ${name}.`}`,
          location: change.location,
        },
      ),
    );
  });
}

function isNamespace(folder: string): boolean {
  const names = isFolder(folder) ? listFolder(folder) : [];
  return !names.includes('__init__.py') && names.some((name) => name.endsWith('.py'));
}
