/** Enough for the largest environments, and a bound for a process that checks many. */
const MOST = 50_000;

/** Parses each text once. An environment and its lock repeat the same few versions, ranges and markers. */
export function remembered<T>(parse: (text: string) => T): (text: string) => T {
  const results = new Map<string, T>();
  return (text) => {
    const known = results.get(text);
    if (known !== undefined || results.has(text)) return known as T;
    if (results.size >= MOST) results.clear();
    const result = parse(text);
    results.set(text, result);
    return result;
  };
}
