import { groupBy, isTable, type Table, unique } from '../../../base/collections.js';
import { samePythonBounds } from '../../../packaging/equivalence.js';
import { normalizeName } from '../../../packaging/name.js';
import { compareVersionTexts } from '../../../packaging/version.js';
import { at, items, table, tables, text, texts } from '../../lenient.js';
import { combineVerdicts, stale, unknown, withoutManifest } from '../../locks/freshness.js';
import type { ProjectFiles } from '../../project-files.js';
import { type Freshness, MAIN_GROUP } from '../../project.js';
import { dynamicFields, type Line, requirementLines } from '../pyproject/pyproject-manifest.js';
import { projectName, pyprojectIn, workspaceMembers } from '../pyproject/workspace.js';
import type { UvContext, UvLock, UvPackage, Verdicts } from './uv-model.js';
import { compareRequirements, requirementInLock, requirementsInManifest } from './uv-requirements.js';
import { compareSettings } from './uv-settings-freshness.js';
import { uvSettings } from './uv-settings.js';

/** The comparisons that `uv lock --check` makes before it resolves again. */
export function uvFreshness(lock: UvLock, files: ProjectFiles): Freshness {
  const { root, document, packages } = lock;
  if (!files.toml(pyprojectIn(root))) return withoutManifest('pyproject.toml');
  if (document.distribution) return unknown('it is from a uv before 0.3, which kept no copy of the requirements');
  const local = packages.flatMap((item) => (item.folder === undefined ? [] : { ...item, folder: item.folder }));
  const folders = new Map(local.map(({ pin, folder }) => [pin.name, folder]));
  const context = { root, files, folders, requiresPython: text(document['requires-python']) ?? '' };
  const members = workspaceMembers(root, files, 'uv').filter(
    (folder) => folder === root || at(files.toml(pyprojectIn(folder)), 'tool', 'uv', 'managed') !== false,
  );
  return combineVerdicts([
    ...compareMembers(lock, members, context),
    ...local.flatMap((item) =>
      comparePackage(item, members.includes(item.folder), Number(document.revision ?? 0), context),
    ),
    ...compareManifestTable(document, context),
    ...compareSettings(lock, context),
  ]);
}

function compareMembers(
  { document }: UvLock,
  members: readonly string[],
  { root, files, folders, requiresPython }: UvContext,
): Verdicts {
  const manifests = members.map((folder) => ({
    folder,
    project: table(at(files.toml(pyprojectIn(folder)), 'project')),
  }));
  const names = manifests.flatMap(({ project }) => projectName({ project }) ?? []);
  const added = manifests.find(
    ({ folder, project }) => project.name && folders.get(projectName({ project }) ?? '') !== folder,
  );
  const gone = texts(at(document, 'manifest', 'members')).find((name) => !names.includes(name));
  const pythons = manifests.flatMap(({ project }) => text(project['requires-python']) ?? []);
  const file = files.name(pyprojectIn(root));
  return [
    added &&
      stale(
        `it does not have the project \`${text(added.project.name) ?? ''}\``,
        files.locate(pyprojectIn(added.folder), 'name', 'project'),
      ),
    gone === undefined ? undefined : stale(`\`${gone}\` is no longer a member of the workspace`, { file }),
    !pythons.length || samePythonBounds(pythons, [requiresPython])
      ? undefined
      : stale(
          `${file} asks for Python \`${unique(pythons).join(', ')}\`, but it was locked for \`${requiresPython}\``,
          files.locate(pyprojectIn(root), 'requires-python'),
        ),
  ];
}

function comparePackage(
  { entry, pin, folder }: UvPackage & { folder: string },
  isMember: boolean,
  revision: number,
  context: UvContext,
): Verdicts {
  const { files } = context;
  const path = pyprojectIn(folder);
  const file = files.name(path);
  const manifest = files.mayFollow(path) ? files.toml(path) : undefined;
  if (!manifest?.project) {
    return [unknown(`\`${pin.name}\` has no static metadata here, so only a build can tell what it requires`)];
  }
  const dynamic = dynamicFields(manifest);
  const version = text(at(manifest, 'project', 'version'));
  const versionVerdict =
    version && (!pin.version || compareVersionTexts(version, pin.version))
      ? stale(
          `${file} has version ${version}, but it was locked at ${pin.version ?? 'a dynamic one'}`,
          files.locate(path, 'version', 'project'),
        )
      : undefined;
  const lines = requirementLines({ ...manifest, tool: { uv: at(manifest, 'tool', 'uv') } });
  if (!entry.metadata && (entry.dependencies || entry['optional-dependencies'] || entry['dev-dependencies'])) {
    return [versionVerdict, unknown('it keeps no copy of the requirements')];
  }

  const compare = (declared: readonly Line[], locked: unknown): Freshness | undefined => {
    // A path dependency may inherit sources from a workspace of its own.
    const stated = requirementsInManifest(declared, path, context).map((item) =>
      isMember || item.source ? item : { ...item, source: undefined },
    );
    return compareRequirements(
      stated,
      tables(locked).map((item) => requirementInLock(item, context)),
      file,
      context,
    );
  };
  const groups = groupBy(
    lines.filter(({ group }) => group.startsWith('group:')),
    ({ group }) => group.slice(6),
  );
  const lockedGroups = table(at(entry, 'metadata', 'requires-dev') ?? at(entry, 'metadata', 'dependency-groups'));
  const own = lines.filter(({ group }) => !group.startsWith('group:'));
  const requires = compare(own, at(entry, 'metadata', 'requires-dist'));
  // Under a dynamic version, the build backend may have expanded an extra that refers to the project itself.
  const expanded =
    requires && dynamic.includes('version') && own.some((line) => normalizeName(line.text).startsWith(`${pin.name}[`));
  const isDynamic = dynamic.includes('dependencies') || dynamic.includes('optional-dependencies');
  const keys = (value: unknown): string[] => Object.keys(table(value)).map(normalizeName);
  const differs = (kind: string, declared: string[], locked: string[]): Freshness | undefined => {
    const name = [...declared, ...locked].find((item) => declared.includes(item) !== locked.includes(item));
    return revision && name
      ? stale(`the ${kind} \`${name}\` was ${declared.includes(name) ? 'added to' : 'removed from'} ${file}`, { file })
      : undefined;
  };
  const hasDevList = at(manifest, 'tool', 'uv', 'dev-dependencies') !== undefined;
  return [
    versionVerdict,
    isDynamic || expanded ? unknown(`${file} has dynamic metadata, which only a build can tell`) : requires,
    ...unique([...groups.keys(), ...keys(lockedGroups)]).map((name) =>
      compare(groups.get(name) ?? [], lockedGroups[name]),
    ),
    isDynamic
      ? undefined
      : differs(
          'extra',
          keys(at(manifest, 'project', 'optional-dependencies')),
          texts(at(entry, 'metadata', 'provides-extras')),
        ),
    differs('group', [...keys(manifest['dependency-groups']), ...(hasDevList ? ['dev'] : [])], keys(lockedGroups)),
    isMember &&
    revision >= 5 &&
    defaultGroups(at(manifest, 'tool', 'uv', 'default-groups')) !== defaultGroups(entry['default-groups'])
      ? stale(`\`default-groups\` in ${file} has changed`, files.locate(path, 'default-groups'))
      : undefined,
    isMember ? compareKind(manifest, entry, folder === context.root, file) : undefined,
  ];
}

function defaultGroups(value: unknown = ['dev']): string {
  return unique(texts([value].flat()).map(normalizeName))
    .sort()
    .join();
}

/** A member with no build system is still a package when another one depends on it. */
function compareKind(manifest: Table, entry: Table, isRoot: boolean, file: string): Freshness | undefined {
  const wasPackage = !at(entry, 'source', 'virtual');
  const isAlone = isRoot && !at(manifest, 'tool', 'uv', 'workspace');
  const byDefault = manifest['build-system'] !== undefined || (wasPackage && !isAlone);
  const isPackage = at(manifest, 'tool', 'uv', 'package') ?? byDefault;
  if (isPackage === wasPackage) return undefined;
  return stale(`${file} is ${wasPackage ? 'no longer' : 'now'} a package to install`, { file });
}

const LISTS = { constraints: 'constraint', overrides: 'override', 'build-constraints': 'build-constraint' };

/** Compares requirements of the workspace's root with the lock's copy of them. */
export function compareWithLocked(lines: readonly Line[], locked: unknown, context: UvContext): Freshness | undefined {
  const path = pyprojectIn(context.root);
  return compareRequirements(
    requirementsInManifest(lines, path, context),
    tables(locked).map((item) => requirementInLock(item, context)),
    context.files.name(path),
    context,
  );
}

export function compareManifestTable(document: Table, context: UvContext): Verdicts {
  const path = pyprojectIn(context.root);
  const manifest = context.files.toml(path) ?? {};
  const file = context.files.name(path);
  const settings = uvSettings(context.root, context.files);
  const compare = (lines: readonly Line[], locked: unknown): Freshness | undefined =>
    compareWithLocked(lines, locked, context);

  const rootGroups = manifest.project ? [] : requirementLines(manifest);
  const lockedGroups = table(at(document, 'manifest', 'dependency-groups'));
  const groupNames = unique([...rootGroups.map(({ group }) => group.slice(6)), ...Object.keys(lockedGroups)]);
  const names = (list: unknown): string => texts(list).map(normalizeName).sort().join();
  return [
    ...Object.entries(LISTS).map(([stored, prefix]) => {
      const key = `${prefix}-dependencies`;
      if (items(settings[key]).some(isTable)) return unknown(`\`${key}\` has entries that only uv can compare`);
      return compare(
        texts(settings[key]).map((line) => ({ group: MAIN_GROUP, key, text: line })),
        at(document, 'manifest', stored),
      );
    }),
    ...groupNames.map((name) =>
      compare(
        rootGroups.filter(({ group }) => group === `group:${name}`),
        lockedGroups[name],
      ),
    ),
    names(settings['exclude-dependencies']) === names(at(document, 'manifest', 'excludes'))
      ? undefined
      : stale(`\`exclude-dependencies\` in ${file} has changed`, context.files.locate(path, 'exclude-dependencies')),
  ];
}
