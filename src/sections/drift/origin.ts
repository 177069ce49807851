import type { Dependencies } from '../../baseline/dependency-graph.js';

/** The release that brought a package along, or that dropped it. */
export interface Origin {
  readonly name: string;
  /** What it began or ceased to ask for, where that is an extra of another package, such as `httpx[brotli]`. */
  readonly extra?: string;
}

/**
 * Follows the requirements of a package that only `side` has upwards, to the nearest package that `other` has at
 * another version. A dependent at the same version explains nothing, but whoever asks for its extra may.
 */
export function originOf(name: string, side: Dependencies, other: Dependencies): Origin | undefined {
  const oneSided = new Map<string, string | undefined>([[name, undefined]]);
  for (const [current, throughExtra] of oneSided) {
    for (const { from, marker } of side.edgesTo(current)) {
      const isUnmoved = side.label(from) === other.label(from);
      const extraName = isUnmoved ? /^extra == "(.*)"$/.exec(marker ?? '')?.[1] : undefined;
      const extra = extraName ? `${from}[${extraName}]` : throughExtra;
      const askers = extraName
        ? side.edgesTo(from).flatMap((edge) => (edge.extras.includes(extraName) ? edge.from : []))
        : [from];
      for (const asker of askers) {
        if (asker in other.packages && side.label(asker) !== other.label(asker)) return { name: asker, extra };
        if (!(asker in other.packages) && !oneSided.has(asker)) oneSided.set(asker, extra);
      }
    }
  }
  return undefined;
}
