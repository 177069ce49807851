/** Turns an egg's `requires.txt`, whose sections are `[extra:marker]`, into requirement lines. */
export function parseEggRequires(text: string): string[] {
  const requires: string[] = [];
  let conditions: string[] = [];
  for (const line of text.split('\n').map((raw) => raw.trim())) {
    if (line.startsWith('[')) {
      const [extra, ...marker] = line.slice(1, -1).split(':');
      conditions = [marker.length ? `(${marker.join(':')})` : '', extra ? `extra == "${extra}"` : ''].filter(Boolean);
    } else if (line && !line.startsWith('#')) {
      requires.push(conditions.length ? `${line} ; ${conditions.join(' and ')}` : line);
    }
  }
  return requires;
}
