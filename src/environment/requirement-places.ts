// Where a pin has to go so that the job's install reads it. Nothing records that, so the evidence is ranked.
import { basename, join } from 'node:path';
import { uniqueBy } from '../base/collections.js';
import { expandGlob } from '../io/find-files.js';
import { isFile } from '../io/paths.js';
import { rangeAllows } from '../packaging/range.js';
import { parseRequirement, splitRequirement } from '../packaging/requirement.js';
import { requirementGroups } from '../project/groups-in-use.js';
import type { ProjectFiles } from '../project/project-files.js';
import { type Declaration, MAIN_GROUP, type Project } from '../project/project.js';
import type { RequirementPlaces } from '../project/range-advice.js';
import { readManifestOrGap } from '../project/read-project.js';
import type { Inspection } from './inspection.js';
import { jobTexts } from './job-files.js';
import { asInstalledIn, isList, PACKAGE_FILES } from './unread-lists.js';

export interface PlaceFacts {
  readonly project: Project;
  readonly files: ProjectFiles;
  readonly inspection: Inspection;
  readonly repositoryFolder: string;
}

/** The installed project's own metadata has it; the runner's configuration has it; all, or some, of its list is installed. */
const RANK = { metadata: 0, runner: 1, installedList: 2, other: 3 } as const;

const FOR_DEVELOPERS = /^extra:.*(?:test|dev|lint|ci\b|doc)/;

/** The arguments of `setup()` whose words can be the names of packages. */
const NO_REQUIREMENTS = /\b(?:keywords|packages|py_modules|provides|obsoletes) *= *[[(][^\])]{0,2000}[\])]/g;

export function requirementPlaces(facts: PlaceFacts): RequirementPlaces {
  const { files, inspection } = facts;
  const { packages } = inspection.snapshot;
  const project = asInstalledIn(facts.project, inspection);
  const groups = requirementGroups(project, { packages, markers: inspection.environment.markers });
  const textOf = (file: string): string => files.text(join(files.folder, file)) ?? '';
  const ownRequirements = Object.values(packages).flatMap(({ own, requires = [] }) => (own ? requires : []));
  const isFromPackage = (file: string): boolean =>
    isList(file) ? PACKAGE_FILES.some((name) => textOf(name).includes(basename(file))) : PACKAGE_FILES.includes(file);
  const isRead = (file: string): boolean =>
    /\.ya?ml$/.test(file)
      ? isNamedByJob(file, facts)
      : !isList(file) || isFromPackage(file) || Boolean(inspection.runnerFiles?.length) || isNamedByJob(file, facts);
  /** An install that had read this requirement would have met it. */
  const isUnmet = (item: Declaration): boolean => !item.marker && !item.url && !item.conda && !(item.name in packages);

  function ranked(name: string): (readonly [number, Declaration])[] {
    const isInMetadata = ownRequirements.some((line) => splitRequirement(line)?.name === name);
    const isLocked = project.locks.some(({ pins }) =>
      pins.some((pin) => pin.name === name && pin.version === packages[name]?.version),
    );
    const declared = groups.flatMap(({ manifest, declarations, use }) =>
      declarations
        .filter((item) => item.name === name)
        .flatMap((item): (readonly [number, Declaration])[] => {
          if (isInMetadata && item.group === MAIN_GROUP && isFromPackage(manifest.file)) return [[RANK.metadata, item]];
          // A lock is resolved from all groups, also from those that are not installed.
          if (!isLocked && declarations.some(isUnmet)) return [];
          const isInstalled = use !== 'none' && declarations.every((other) => other.name in packages);
          return [[isInstalled ? RANK.installedList : RANK.other, item]];
        }),
    );
    const written = (file: string): Declaration[] =>
      requirementsWrittenIn(file, textOf(file)).filter((item) => item.name === name);
    // An extra in setup.py is likelier than a list that the job never names.
    const isOnlyInUnread = declared.length > 0 && declared.every(([, { location }]) => !isRead(location.file));
    const isOwnInstalled = Object.values(packages).some(({ own }) => own);
    const ofExtra = isOnlyInUnread && isOwnInstalled ? RANK.runner : RANK.other;
    const inSetup = written('setup.py').map((item) => [isInMetadata ? RANK.metadata : ofExtra, item] as const);
    const inRunner = (inspection.runnerFiles ?? []).flatMap(written).map((item) => [RANK.runner, item] as const);
    const found = [...declared, ...inSetup, ...inRunner];
    return found.length
      ? found.sort(([a], [b]) => a - b)
      : inOtherFolders(name, facts).map((item) => [RANK.other, item] as const);
  }

  return {
    declarationsOf(name, version = packages[name]?.version) {
      const fitting = ranked(name).filter(([, item]) => !item.url && rangeAllows(item, version));
      const [best] = fitting[0] ?? [];
      const inUse = fitting.filter(([rank]) => rank < RANK.other || rank === best);
      const surest = uniqueBy(
        inUse.filter(([rank]) => rank === best),
        ([, { location }]) => location.file,
      );
      return { all: inUse.map(([, item]) => item), surest: surest.map(([, item]) => item) };
    },
    installedList: groups.find(
      ({ manifest, use, declarations }) =>
        isList(manifest.file) &&
        use !== 'none' &&
        declarations.length > 0 &&
        declarations.every(({ name }) => name in packages),
    )?.manifest.file,
    isRead,
    reachesUsers({ name, group, location: { file } }) {
      if (!isFromPackage(file) || group.startsWith('group:')) return false;
      if (group !== MAIN_GROUP) return !FOR_DEVELOPERS.test(group);
      // The words of setup.py, and the lists that it reads, have no group. The installed metadata tells.
      const isCode = file === 'setup.py' || isList(file);
      const isRequired = (line: string): boolean => splitRequirement(line)?.name === name && !line.includes('extra ==');
      return !isCode || !ownRequirements.length || ownRequirements.some(isRequired);
    },
  };
}

/** The requirements in tox's `deps`, and those between quotes in a file that is code or TOML. */
function requirementsWrittenIn(file: string, text: string): Declaration[] {
  const blocks = /\.(?:ini|cfg)$/.test(file)
    ? [...text.matchAll(/^deps *=(.*(?:\r?\n[ \t]+.*)*)/gm)].flatMap(([, block = '']) => block.split('\n'))
    : quotedIn(file, text);
  return blocks.flatMap((line) => {
    const requirement = parseRequirement(line.replace(/^\s*[\w,{}!.-]+: +|\s#.*/g, '').trim());
    return requirement ? { ...requirement, group: MAIN_GROUP, location: { file } } : [];
  });
}

function quotedIn(file: string, text: string): string[] {
  const lists =
    file === 'setup.py'
      ? /[[(]([^[\]()]*(?:\[\w+\][^[\]()]*){0,50})[\])]/g
      : /(?:\.install\(|^(?:deps|(?:extra-)?dependencies) *= *\[)([^)]{0,2000}?)(?:\)|\]\s*$)/gm;
  const own =
    file === 'pyproject.toml'
      ? text
          .split(/^(?=\[)/m)
          .filter((table) => /^\[+tool\.(?:tox|hatch)\b/.test(table))
          .join('')
      : text.replace(NO_REQUIREMENTS, '');
  return [...own.matchAll(lists)].flatMap(([, list = '']) =>
    [...list.matchAll(/(["'])([^"'\n]{1,200})\1/g)].map(([, , line = '']) => line),
  );
}

/** Lists such as `docs/requirements.txt` are read only for what the project's own files do not name. */
function inOtherFolders(name: string, { files }: PlaceFacts): Declaration[] {
  return ['in', 'txt']
    .flatMap((extension) => expandGlob(files.folder, `*/*requirements*.${extension}`))
    .filter((path) => isFile(path) && files.mayFollow(path))
    .flatMap((path) => readManifestOrGap(path, files))
    .flatMap(({ declarations }) => declarations.filter((item) => item.name === name));
}

/** Where there is no CI configuration to say otherwise, a list that is installed is taken to be what was installed. */
function isNamedByJob(list: string, { project, files, repositoryFolder }: PlaceFacts): boolean {
  const texts = jobTexts({ projectFolder: files.folder, repositoryFolder });
  const through = [
    ...project.manifests.filter(({ declarations }) => declarations.some(({ location }) => location.file === list)),
    ...project.locks.filter(({ inputs }) => inputs?.includes(list)),
  ];
  const names = [list, ...through.map(({ file }) => file)].map((file) => basename(file));
  return texts?.some((text) => names.some((name) => text.includes(name))) ?? true;
}
