// The ranges that the project declares for the packages that are installed.
import { groupBy, unique, uniqueBy } from '../base/collections.js';
import { condaOwners } from '../baseline/conda-owners.js';
import type { Inspection } from '../environment/inspection.js';
import { markerJudge } from '../packaging/marker.js';
import { rangeAllows } from '../packaging/range.js';
import { splitRequirement } from '../packaging/requirement.js';
import { requirementGroups } from '../project/groups-in-use.js';
import { type Declaration, MAIN_GROUP, type Project } from '../project/project.js';

export interface DeclaredRange {
  readonly name: string;
  readonly installed: string;
  /** Each place that limits it: requirements and constraints. */
  readonly declarations: readonly Declaration[];
  /** Those that the project's users get. The others are for its developers. */
  readonly promised: readonly Declaration[];
}

/** Each word counts only as a whole, so `docker` and `discovery` are for the project's users. */
const FOR_DEVELOPERS =
  /^group:|^extra:(?:.*-)?(?:test(?:s|ing)?|dev(?:el|elop|elopment)?|docs?|documentation|lint(?:ing|ers?)?|typing|types|checks?|bench(?:marks?)?|cov(?:erage)?|ci)(?:-|$)/;

/** The installed extras whose lower bounds are not tested, since their names say that they are for development. */
export function developmentExtras(ranges: readonly DeclaredRange[]): string[] {
  const unpromised = ranges.flatMap(({ declarations, promised }) =>
    declarations.filter((item) => !promised.includes(item)),
  );
  return unique(unpromised.filter(hasLowerBound).flatMap(({ group }) => /^extra:(.*)/.exec(group)?.[1] ?? []));
}

/** Exact pins, URLs and conda's packages have no range to try. */
export function declaredRanges(project: Project, { snapshot, environment }: Inspection): DeclaredRange[] {
  const { packages } = snapshot;
  const applies = markerJudge(environment.markers);
  const fromConda = condaOwners(snapshot.condaPackages);
  const groups = requirementGroups(project, { packages, markers: environment.markers }).filter(
    ({ use }) => use !== 'none',
  );
  const promised = groups.flatMap(({ name, use, declarations }) =>
    use === 'main' || (name !== MAIN_GROUP && !FOR_DEVELOPERS.test(name)) ? declarations : [],
  );
  // setup.py is code, but the installed project's metadata tells what it asks for.
  const file = project.manifests.find(({ main, gaps }) => main && gaps.length)?.file;
  const ofMetadata = Object.values(packages)
    .flatMap(({ own, requires = [] }) => (own ? requires : []))
    .flatMap((line) => splitRequirement(line) ?? [])
    .filter(({ name, marker }) => !marker && !promised.some((item) => item.name === name))
    .flatMap((item) => (file ? { ...item, group: MAIN_GROUP, location: { file } } : []));
  promised.push(...ofMetadata);
  const constraints = unique(groups.map(({ manifest }) => manifest)).flatMap((manifest) => manifest.constraints ?? []);
  const all = [
    ...promised,
    ...groups.flatMap(({ declarations }) => declarations),
    ...constraints.filter(({ marker }) => applies(marker)),
  ];

  return [...groupBy(all, ({ name }) => name)].flatMap(([name, own]) => {
    const { version: installed, source } = packages[name] ?? {};
    const isExact = own.some(({ specifier, url }) => url !== undefined || /(?:^|,)===?[^*,|]+(?:,|$)/.test(specifier));
    if (!installed || source || isExact || fromConda.has(name)) return [];
    const declarations = uniqueBy(
      own,
      ({ location, specifier }) => `${location.file}:${location.line ?? ''}${specifier}`,
    );
    return { name, installed, declarations, promised: declarations.filter((item) => promised.includes(item)) };
  });
}

export function allows({ declarations }: DeclaredRange, version: string): boolean {
  return declarations.every((item) => rangeAllows(item, version));
}

export function hasLowerBound({ specifier }: Declaration): boolean {
  return /(?:^|[,|])(?:>|~=|==)/.test(specifier);
}
