// Nothing records which groups, extras and requirements files a job installed, so that is worked out from what is there.
import { type Dictionary, unique } from '../base/collections.js';
import { dependencyGraph, reachable } from '../baseline/dependency-graph.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { markerJudge } from '../packaging/marker.js';
import { INSTALLERS } from '../packaging/name.js';
import { rangeAllows } from '../packaging/range.js';
import { type Declaration, MAIN_GROUP, type Manifest, type Project } from './project.js';

/** The packages of an environment or a baseline, and the marker values of its interpreter. */
export interface InstalledPackages {
  readonly packages: Snapshot['packages'];
  readonly markers: Dictionary<string>;
  /** Requirements that the job is known not to install. */
  readonly leftOut?: readonly string[];
}

/** What one group, extra or requirements file asks of Python's installers on this interpreter. */
export interface RequirementGroup {
  readonly manifest: Manifest;
  readonly name: string;
  readonly declarations: readonly Declaration[];
  /** `main` is what the project needs at run time. Of a group in `partial` use, only some members are there. */
  readonly use: 'main' | 'whole' | 'partial' | 'none';
}

/** A library declares what it needs in its package's metadata. Its `requirements.txt` is then for its developers. */
export function isToolList({ file }: Manifest, { manifests }: Project, packages: Snapshot['packages']): boolean {
  const isInstalled = Object.values(packages).some(({ own }) => own);
  const describesPackage = ({ file: other, name, declarations, likelyDeclarations }: Manifest): boolean =>
    other !== file &&
    (name !== undefined || likelyDeclarations !== undefined) &&
    (isInstalled || declarations.some(({ group }) => group === MAIN_GROUP));
  return /\.(?:txt|in)$/.test(file) && manifests.some(describesPackage);
}

/**
 * A group is in use when all of it is installed at versions that fit, or when it is the best explanation of a package
 * that no other group in use leads to. So of two groups that conflict, only the one that fits counts.
 */
export function requirementGroups(project: Project, { packages, markers }: InstalledPackages): RequirementGroup[] {
  const applies = markerJudge(markers);
  const isOwn = ({ name }: Declaration): boolean => project.ownNames.includes(name);
  const fits = (item: Declaration): boolean =>
    isOwn(item) || (item.name in packages && rangeAllows(item, packages[item.name]?.version));

  const groups = project.manifests.flatMap((manifest) => {
    const applying = manifest.declarations.filter(({ marker, conda }) => !conda && applies(marker));
    return unique([MAIN_GROUP, ...applying.map(({ group }) => group)]).map((name): RequirementGroup => {
      const declarations = applying.filter(({ group }) => group === name);
      if (manifest.main && name === MAIN_GROUP && !isToolList(manifest, project, packages)) {
        return { manifest, name, declarations, use: 'main' };
      }
      return { manifest, name, declarations, use: declarations.every(fits) ? 'whole' : 'none' };
    });
  });

  const graph = dependencyGraph(packages);
  const roots = (some: readonly RequirementGroup[]): string[] =>
    some.flatMap(({ declarations }) => declarations.map(({ name }) => name));
  const likely = project.manifests.flatMap(({ likelyDeclarations = [] }) => likelyDeclarations.map(({ name }) => name));
  const alwaysExpected = [...likely, ...project.ownNames, ...INSTALLERS];
  const used = groups.filter(({ use }) => use !== 'none');
  const share = ({ declarations }: RequirementGroup): number => declarations.filter(fits).length / declarations.length;
  for (const group of groups.filter(({ use }) => use === 'none').sort((a, b) => share(b) - share(a))) {
    const explained = reachable(graph, [...roots(used), ...alwaysExpected]);
    if (roots([group]).some((name) => name in packages && !explained.has(name))) used.push(group);
  }
  return groups.map((group) => (group.use === 'none' && used.includes(group) ? { ...group, use: 'partial' } : group));
}
