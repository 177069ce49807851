// The headers of core metadata that repeat. The probe hands them over as they stand, each after a line end.
const REQUIRES_DIST = /\nrequires-dist:.*/gi;
const PROJECT_URL = /\nproject-url:.*/gi;
/** Most requirements are plainly an extra's, and seldom needed. */
const NOT_PLAINLY_FOR_EXTRA = /\nrequires-dist:(?:(?!.* extra == )|(?=.* or )).*/gi;

function valuesOf(headers: string, pattern: RegExp): string[] {
  const lines = headers.replace(/\n(?=[ \t])/g, '').match(pattern);
  return lines?.map((line) => line.slice(line.indexOf(':') + 1).trim()) ?? [];
}

/** The requirements that may hold without an extra. */
export function usualRequires(requiresDist: string): string[] {
  return valuesOf(requiresDist, NOT_PLAINLY_FOR_EXTRA);
}

/** The requirements of a distribution and of all its extras. An egg has no such headers, only `requires`. */
export function allRequires(distribution: { requires: readonly string[]; requiresDist: string }): readonly string[] {
  return distribution.requiresDist ? valuesOf(distribution.requiresDist, REQUIRES_DIST) : distribution.requires;
}

/** Each as `label, address`. */
export function projectUrls(headers: string): string[] {
  return valuesOf(headers, PROJECT_URL);
}
