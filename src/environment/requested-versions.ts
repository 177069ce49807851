import { type Dictionary, groupBy, unique } from '../base/collections.js';
import { formatRequest, type Requested } from '../baseline/requested.js';
import { markerJudge } from '../packaging/marker.js';
import { rangeAllows } from '../packaging/range.js';
import { type Declaration, MAIN_GROUP, type Project } from '../project/project.js';

/**
 * Looks up what the project requires of a package that is installed at `version`, or not at all. conda's manifests and
 * locks know it as `condaName`.
 */
export function requestedBy(
  { manifests, locks }: Project,
  markers: Dictionary<string>,
): (name: string, version?: string, condaName?: string) => Requested {
  const applies = markerJudge(markers);
  const byName = (key: 'declarations' | 'constraints'): Map<string, Wanted[]> =>
    groupBy(
      manifests.flatMap((manifest) =>
        (manifest[key] ?? [])
          .filter(({ marker }) => applies(marker))
          .map(({ name, extras, specifier, url, conda, group }) => ({
            name,
            extras,
            specifier,
            url,
            conda,
            main: manifest.main && group === MAIN_GROUP,
          })),
      ),
      ({ name }) => name,
    );
  const declarations = byName('declarations');
  const constraints = byName('constraints');
  const pins = groupBy(
    locks.flatMap((lock) => lock.pins),
    ({ name }) => name,
  );

  return (name, version, condaName = name) => {
    const entriesFor = <T extends { readonly conda?: true }>(all: Map<string, T[]>): T[] | undefined =>
      condaName === name
        ? all.get(name)
        : [
            ...(all.get(name) ?? []).filter(({ conda }) => !conda),
            ...(all.get(condaName) ?? []).filter(({ conda }) => conda),
          ];
    return {
      declared: formatRequests(entriesFor(declarations), version),
      constrained: formatRequests(entriesFor(constraints), version),
      locked: sorted(
        entriesFor(pins)
          ?.map((pin) => pin.source?.commit ?? pin.version ?? '')
          .filter(Boolean),
      ),
    };
  };
}

type Wanted = Pick<Declaration, 'name' | 'extras' | 'specifier' | 'url' | 'conda'> & { readonly main: boolean };

function sorted(texts: string[] | undefined): string[] | undefined {
  if (!texts?.length) return undefined;
  return texts.length > 1 ? unique(texts).sort() : texts;
}

/** A list that the installed version does not meet serves another job. */
function formatRequests(found: readonly Wanted[] | undefined, version: string | undefined): string[] | undefined {
  return sorted(found?.filter((item) => item.main || rangeAllows(item, version)).map(formatRequest));
}
