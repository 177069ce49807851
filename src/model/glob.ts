import picomatch from 'picomatch/posix.js';

/** Matches names against globs. `*` also crosses `/`, since a subject can be a path. */
export function nameMatcher(patterns: readonly string[]): (name: string) => boolean {
  if (!patterns.length) return () => false;
  const matches = picomatch([...patterns], { bash: true, dot: true, nonegate: true });
  return (name) => matches(name);
}

/** Matches one segment of a path. */
export function segmentMatcher(pattern: string): (name: string) => boolean {
  const matches = picomatch(pattern, { dot: true, nonegate: true });
  return (name) => matches(name);
}

export function isGlob(pattern: string): boolean {
  return /[*?[{]/.test(pattern);
}
