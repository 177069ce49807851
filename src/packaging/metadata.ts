/** The fields of core metadata that PyGuard uses. */
export interface Metadata {
  readonly name?: string;
  readonly version?: string;
  readonly requiresPython?: string;
  readonly requires: readonly string[];
  /** `Project-URL` values, each `label, address`. */
  readonly urls: readonly string[];
}

/** Reads the headers of a METADATA or PKG-INFO file, unfolding them as e-mail headers are. */
export function parseMetadata(text: string): Metadata {
  const fields = new Map<string, string[]>();
  for (const line of text.replace(/\r?\n[ \t]+/g, ' ').split('\n')) {
    if (line === '' || line === '\r') break;
    const colon = line.indexOf(':');
    const key = line.slice(0, colon).toLowerCase();
    const values = fields.get(key) ?? [];
    values.push(line.slice(colon + 1).trim());
    fields.set(key, values);
  }
  return {
    name: fields.get('name')?.[0],
    version: fields.get('version')?.[0],
    requiresPython: fields.get('requires-python')?.[0],
    requires: fields.get('requires-dist') ?? [],
    urls: fields.get('project-url') ?? [],
  };
}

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
