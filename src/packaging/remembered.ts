/** Enough for the largest environments, and a bound for a process that checks many. */
const MOST = 50_000;

/** Parses each text once. An environment and its lock repeat the same few versions, ranges and markers. */
export function remembered<T>(parse: (text: string) => T): (text: string) => T {
  const results = new Map<string, T>();
  return (text) => {
    if (!results.has(text)) {
      if (results.size >= MOST) results.clear();
      results.set(text, parse(text));
    }
    return results.get(text) as T;
  };
}
