import { isAbsolute, resolve } from 'node:path';
import { dictionary, type Dictionary, type Table, unique } from '../base/collections.js';
import { withoutTrailingSlashes } from '../base/urls.js';
import type { Environment } from '../environment/environment.js';
import { markerJudge } from '../packaging/marker.js';
import { formatRequirement, type Requirement, splitRequirement } from '../packaging/requirement.js';
import { type InstalledPackages, requirementGroups } from '../project/groups-in-use.js';
import { readRequirements } from '../project/managers/pip/requirements-file.js';
import { readPyproject } from '../project/managers/pyproject/pyproject-manifest.js';
import { pyprojectIn, workspaceRoot } from '../project/managers/pyproject/workspace.js';
import { uvSettings } from '../project/managers/uv/uv-settings.js';
import type { ProjectFiles } from '../project/project-files.js';
import { type Declaration, MAIN_GROUP, type Manifest, type Project } from '../project/project.js';
import { uvIndexesByPackage, uvResolverSettings } from './uv/uv-config.js';

/** All that decides a resolution, in a normal form: no comment, order or spelling shows in it. */
export interface ResolveRequest {
  readonly requirements: readonly string[];
  readonly constraints: readonly string[];
  /** The packages that the project takes from one particular index. */
  readonly indexOf: Dictionary<string>;
  readonly uvSettings: Table;
  /** A time in ISO 8601. Files that were uploaded later are left out. */
  readonly asOf?: string;
  readonly buildSources: boolean;
}

export interface RequestOptions {
  /** Requirements that take the place of the project's own for the same package. */
  readonly replacing: readonly Requirement[];
  readonly constraintFiles: readonly string[];
  readonly buildSources: boolean;
}

/** An environment, or a baseline in its place. A live one also knows the requirements of extras that are not in use. */
export type RequestSubject = InstalledPackages & Partial<Pick<Environment, 'distributions'>>;

/** The main requirements, and what is installed of each group and side file in use. */
export function buildRequest(
  project: Project,
  subject: RequestSubject,
  files: ProjectFiles,
  options: RequestOptions,
): ResolveRequest {
  const { packages, distributions, markers } = subject;
  const applies = markerJudge(markers);
  const applying = (declarations: readonly Declaration[] = []): Declaration[] =>
    declarations.filter(({ marker, conda }) => !conda && applies(marker));

  const wanted: Requirement[] = [];
  const expanded = new Set<string>();

  /** The project's own code and direct URLs would need a build, so what they require stands in for them. */
  function add(requirement: Requirement): void {
    const { name, extras, url } = requirement;
    if (!url && !project.ownNames.includes(name)) return void wanted.push(requirement);
    if (expanded.has(`${name}[${extras.join()}]`)) return;
    expanded.add(`${name}[${extras.join()}]`);
    const manifest =
      project.manifests.find((item) => item.name === name) ?? (url && isAbsolute(url) ? inFolder(url) : undefined);
    addManifest(manifest, extras);
    // `setup.cfg` often has only the name, and leaves the requirements to `setup.py`.
    const isPartial =
      manifest?.file.endsWith('setup.cfg') && manifest.declarations.every(({ group }) => group !== MAIN_GROUP);
    if (manifest && !manifest.gaps.length && !isPartial) return;
    const installed = ((distributions?.get(name) ?? packages[name])?.requires ?? []).flatMap(
      (line) => splitRequirement(line) ?? [],
    );
    installed.filter(({ marker }) => applies(marker, { extra: extras })).forEach(add);
  }
  const inFolder = (folder: string): Manifest | undefined =>
    files.mayFollow(folder) ? readPyproject(pyprojectIn(folder), files) : undefined;
  function addManifest(manifest: Manifest | undefined, extras: readonly string[]): void {
    applying(manifest?.declarations)
      .filter(({ group }) => group === MAIN_GROUP || extras.some((extra) => group === `extra:${extra}`))
      .forEach(add);
  }

  const groups = requirementGroups(project, subject).filter(({ use }) => use !== 'none');
  for (const { declarations, use } of groups) {
    declarations
      .filter(({ name }) => name in packages || (use !== 'partial' && !subject.leftOut?.includes(name)))
      .forEach(add);
  }
  const inUse = groups.flatMap(({ manifest, name, use }) => (name === MAIN_GROUP && use !== 'partial' ? manifest : []));
  for (const { folder, extras } of inUse.flatMap(({ localProjects = [] }) => localProjects)) {
    addManifest(inFolder(folder), extras);
  }
  for (const name of project.ownNames.filter((own) => own in packages)) add({ name, extras: [], specifier: '' });

  const replaced = options.replacing.map(({ name }) => name);
  const normalized = (requirements: readonly Requirement[]): string[] =>
    unique(
      requirements.map(({ name, extras, specifier }) => {
        // PEP 508 has no alternatives; the last one of a Poetry range is the newest.
        const clauses = specifier
          .replace(/.*\|\|/, '')
          .split(',')
          .sort()
          .join();
        return formatRequirement({ name, extras: extras.toSorted(), specifier: clauses });
      }),
    ).sort();
  const kept = (requirements: readonly Requirement[]): Requirement[] =>
    requirements.filter(({ name, url }) => !url && !replaced.includes(name));
  const configured = options.constraintFiles.flatMap((file) => readRequirements(resolve(file), files).declarations);
  const settings = uvSettings(workspaceRoot(files.folder, files), files);
  return {
    requirements: normalized([...kept(wanted), ...options.replacing]),
    constraints: normalized(
      kept(applying([...inUse.flatMap(({ constraints = [] }) => constraints), ...configured])).map((item) => ({
        ...item,
        extras: [],
      })),
    ),
    indexOf: indexesByPackage(project, settings, subject),
    uvSettings: uvResolverSettings(settings),
    buildSources: options.buildSources,
  };
}

function indexesByPackage(
  { locks }: Project,
  settings: Table,
  { packages, markers }: InstalledPackages,
): Dictionary<string> {
  const pins = locks
    .flatMap((lock) => lock.pins)
    .filter(({ name, version, index }) => index && packages[name]?.version === version);
  return dictionary([
    ...uvIndexesByPackage(settings, markers),
    ...pins.map(({ name, index = '' }) => [name, withoutTrailingSlashes(index)] as const),
  ]);
}
