import { groupBy } from '../base/collections.js';
import { formatRequest } from '../baseline/requested.js';
import { markerJudge } from '../packaging/marker.js';
import { rangeAllows } from '../packaging/range.js';
import { type InstalledPackages, requirementGroups } from './groups-in-use.js';
import type { Declaration, Project } from './project.js';

/**
 * What the project asks for now that a baseline does not give it: a package that is new, a range that excludes the
 * version, another extra, or a URL. What the baseline records as asked for already is no news, met or not.
 */
export function newRequests(project: Project, installed: InstalledPackages): Declaration[] {
  const { packages, markers } = installed;
  const applies = markerJudge(markers);
  const groups = requirementGroups(project, installed);
  const current = groupBy(
    groups.flatMap(({ declarations }) => declarations),
    ({ name }) => name,
  );

  const isNew = (item: Declaration): boolean => {
    const entry = packages[item.name];
    if (project.ownNames.includes(item.name) || entry?.own) return false;
    if (!entry) return !installed.leftOut?.includes(item.name);
    if (entry.declared?.includes(formatRequest(item))) return false;
    return item.url !== undefined || item.extras.length > 0 || !rangeAllows(item, entry.version);
  };
  // A group can look unused only because its one requirement was raised. The old wording has then gone.
  const wasEdited = ({ name }: Declaration): boolean =>
    packages[name]?.declared?.some((entry) => !current.get(name)?.map(formatRequest).includes(entry)) ?? false;

  return [
    ...groups.flatMap(({ declarations, use }) => declarations.filter((item) => use !== 'none' || wasEdited(item))),
    ...project.manifests.flatMap(({ likelyDeclarations = [] }) =>
      likelyDeclarations.filter(({ marker }) => applies(marker)),
    ),
  ].filter(isNew);
}
