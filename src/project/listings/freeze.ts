import { redactUrls } from '../../base/urls.js';
import { sourceOfUrl } from '../../baseline/package-source.js';
import { splitRequirement } from '../../packaging/requirement.js';
import { asPep508 } from '../managers/pip/requirements-lines.js';
import { condaEntry, type Listed, type Listing, readLines } from './listing.js';

/** `pip freeze`, any other file of pins, and `conda list --export`. */
export function readFreeze(text: string, file: string): Listing {
  const lines = text.split('\n');
  const skipped: string[] = [];
  // `NAME=VALUE` is also how variables are written, so it counts only in what is surely conda's list.
  const isCondas = /^# (?:platform: |.*conda create)|^[a-z_][a-z\d_.+-]*=\d[\w.!+]*=\w+$/m.test(text);
  const packages = readLines(text, file, 'this line is not a pinned requirement', (raw, index) => {
    const line = raw.replace(/(?:^|\s)(?:#|--hash).*|\\$/g, '').trim();
    if (!line || /^(?:-[if]\s|--(?!requirement|editable|constraint))|^Using Python /.test(line)) return [];
    const editable = /^(?:-e|--editable)[\s=]+(.*)/.exec(line)?.[1];
    if (editable === undefined) return frozenPackage(line) ?? (isCondas ? condaPin(line) : undefined);

    // pip names an editable package in the URL, or else in a comment above it.
    const [, commented, version] = /^# Editable [^(]*\(([\w.-]+)==([\w.!+-]*)/.exec(lines[index - 1] ?? '') ?? [];
    const found = frozenPackage(commented ? `${commented} @ ${editable.replaceAll(' ', '%20')}` : editable);
    if (!found) skipped.push(`Line ${index + 1} of ${file} does not name its editable package.`);
    return found ? { ...found, version: version ?? found.version } : [];
  });
  return { packages, skipped, omitsInstallers: true, sourcesUnknown: packages.some(({ conda }) => conda) };
}

export function frozenPackage(line: string): Listed | undefined {
  const { name, specifier = '', url, marker } = splitRequirement(asPep508(line)) ?? {};
  if (!name) return undefined;
  if (!url) {
    return /^===?v?\d[\w.!+-]*$/.test(specifier) ? { name, marker, version: specifier.replace(/^=+/, '') } : undefined;
  }
  const source = sourceOfUrl(url);
  const version =
    source.type === 'vcs'
      ? undefined
      : /-(\d[\w.!+]*?)(?:-[^/]*\.whl|\.tar\.gz|\.zip)$/.exec(url.replace(/[?#].*/, '').replaceAll('%2B', '+'))?.[1];
  // A branch or a tag is all that such a line says of its release.
  const location = source.type === 'vcs' && !source.commit ? redactUrls(url).replace(/^\w+\+/, '') : source.location;
  return { name, marker, version, source: { ...source, location } };
}

/** `name=version` or `name=version=build`, with or without a channel. */
export function condaPin(entry: string): Listed | undefined {
  const [, name, version, build = ''] = /^(?:\S+::)?([a-z\d_.+-]+)==?([\w.!+]+)(?:=(\S+))?$/.exec(entry) ?? [];
  return name && version ? condaEntry(name, version, build) : undefined;
}
