// What a reviewer must know of a refreshed lock. Passing tests cannot show that a release comes from where it should.
import { groupBy, keysOfBoth, unique } from '../base/collections.js';
import { truncate } from '../base/text.js';
import { redactUrls } from '../base/urls.js';
import { normalizeName } from '../packaging/name.js';
import type { LockContents, LockedRelease } from '../project/locks/lock-contents.js';

/** The versions of one package in a lock. It can have several, for different platforms. */
export interface PinChange {
  readonly name: string;
  readonly before: readonly string[];
  readonly after: readonly string[];
}

export function pinChanges(before: LockContents, after: LockContents): PinChange[] {
  const [old = {}, now = {}] = [before, after].map(({ releases }) =>
    Object.fromEntries(
      [...groupBy(releases, ({ name }) => name)].map(([name, own]) => [
        name,
        unique(own.map(({ version }) => version)),
      ]),
    ),
  );
  const versionsIn = (side: typeof old, name: string): string[] =>
    Object.hasOwn(side, name) ? (side[name] ?? []) : [];
  return keysOfBoth(old, now)
    .map((name) => ({ name, before: versionsIn(old, name), after: versionsIn(now, name) }))
    .filter((change) => change.before.join() !== change.after.join());
}

const quoted = (text: string): string => `\`${truncate(redactUrls(text), 200).replaceAll('`', "'")}\``;
const originOf = (archive: string): string =>
  /^[\w+.-]+:\/\/[^/]*/.exec(archive)?.[0] ?? (archive.includes('/') ? 'a folder' : '');
const isIndex = (source: string): boolean => /^(?:$|registry [^,]*$|index [^,]*$|type legacy,)/.test(source);

/** Whole sentences about each new index, URL, git source or hash. */
export function sourceConcerns(file: string, before: LockContents, after: LockContents): string[] {
  const byName = groupBy(before.releases, ({ name }) => name);
  const indexes = new Set(before.releases.map(({ source }) => source).filter(isIndex));
  const origins = new Set(['', ...before.releases.flatMap(({ archives }) => archives.map(originOf))]);
  const hadHashes = before.releases.some(({ hashes }) => hashes.length);
  const options = new Set(before.options);

  function concernAbout({ name, version, source, archives, hashes }: LockedRelease): string | undefined {
    const earlier = byName.get(name) ?? [];
    const release = quoted(`${name} ${version}`.trim());
    if (!(earlier.length ? earlier.some((item) => item.source === source) : indexes.has(source))) {
      return `takes ${release} from a new source: ${source ? quoted(source) : 'the default index'}`;
    }
    const same = earlier.filter((item) => item.version === version);
    const known = new Set(same.flatMap((item) => [...item.archives, ...item.hashes]));
    const foreign = archives.find(
      (archive) => !known.has(archive) && (!origins.has(originOf(archive)) || !isArchiveOf(name, archive)),
    );
    if (foreign) return `takes ${release} from a new URL: ${quoted(foreign)}`;
    if (same.length && [...hashes, ...archives].some((item) => !known.has(item))) {
      return `has a new hash or file for ${release}, whose version has not changed`;
    }
    const needsHash = same.length ? same.some((item) => item.hashes.length) : hadHashes && isIndex(source);
    return needsHash && !hashes.length ? `has no hash for ${release}` : undefined;
  }

  return unique([
    ...after.options.flatMap((option) => (options.has(option) ? [] : `has the new line ${quoted(option)}`)),
    ...after.releases.flatMap((release) => concernAbout(release) ?? []),
  ]).map((concern) => `${quoted(file)} ${concern}.`);
}

/** An index serves everyone's archives from one host, so the name of the file must be the package's too. */
function isArchiveOf(name: string, archive: string): boolean {
  const file = normalizeName(archive.replace(/[?#].*/, '').slice(archive.replace(/[?#].*/, '').lastIndexOf('/') + 1));
  return file.startsWith(`${name}-`) && /^v?\d/.test(file.slice(name.length + 1));
}
