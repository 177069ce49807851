/** Enough for the largest environments, and a bound for a process that checks many. */
const MAX_ENTRIES = 50_000;

/** Computes the result for each string once. An environment and its lock repeat the same few versions, ranges and markers. */
export function memoize<T>(parse: (text: string) => T): (text: string) => T {
  const results = new Map<string, T>();
  return (text) => {
    const known = results.get(text);
    if (known !== undefined || results.has(text)) return known as T;
    if (results.size >= MAX_ENTRIES) results.clear();
    const result = parse(text);
    results.set(text, result);
    return result;
  };
}
