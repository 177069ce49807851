import { groupBy } from '../../base/collections.js';
import { rangeAllows } from '../../packaging/range.js';
import type { Declaration, Freshness, Location, Pin } from '../project.js';

export const FRESH: Freshness = { state: 'fresh' };

export const stale = (reason: string, location?: Location): Freshness => ({ state: 'stale', reason, location });
export const unknown = (reason: string): Freshness => ({ state: 'unknown', reason });
export const older = (release: string): Freshness => ({ state: 'older', reason: release });
export const withoutManifest = (name: string): Freshness => unknown(`there is no \`${name}\` to compare it with`);

/** One sure difference makes a lock stale, whatever else cannot be decided. */
export function combineVerdicts(verdicts: readonly (Freshness | undefined)[]): Freshness {
  const first = (state: Freshness['state']): Freshness | undefined =>
    verdicts.find((verdict) => verdict?.state === state);
  return first('stale') ?? first('unknown') ?? FRESH;
}

export function formatDeclaration({
  name,
  extras,
  specifier,
  conda,
}: Pick<Declaration, 'name' | 'extras' | 'specifier' | 'conda'>): string {
  return `\`${name}${extras.length ? `[${extras.join(',')}]` : ''}${conda && specifier ? ' ' : ''}${specifier}\``;
}

/** The first declaration that no pin meets. One that `mayBeAbsent` need not be pinned, but must fit if it is. */
export function firstUnmet(
  declarations: readonly Declaration[],
  pins: readonly Pin[],
  mayBeAbsent: (declaration: Declaration) => boolean = ({ marker }) => marker !== undefined,
): Freshness | undefined {
  const byName = groupBy(pins, ({ name }) => name);
  for (const declaration of declarations) {
    const found = byName.get(declaration.name)?.filter(({ conda }) => conda === declaration.conda) ?? [];
    if (found.length ? found.some(({ version }) => rangeAllows(declaration, version)) : mayBeAbsent(declaration)) {
      continue;
    }
    const has = found.length ? `has ${found.map(({ version }) => version).join(', ')}` : 'does not have it';
    return stale(
      `${declaration.location.file} asks for ${formatDeclaration(declaration)}, but the lock ${has}`,
      declaration.location,
    );
  }
  return undefined;
}

/** For a hash that no longer matches: the requirement at fault where one shows, and otherwise the file. */
export function hashMismatch(
  file: string,
  declarations: readonly Declaration[],
  pins: readonly Pin[],
  ownName?: string,
): Freshness {
  const unmet = firstUnmet(
    declarations.filter(({ name, conda }) => name !== ownName && !conda),
    pins,
  );
  return unmet ?? stale(`the dependencies in ${file} have changed since it was written`, { file });
}
