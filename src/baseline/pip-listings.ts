import * as v from 'valibot';
import { parseJson } from '../io/json.js';
import { refuseConflictMarkers } from '../io/syntax.js';
import { validate } from '../io/validate.js';
import { dictionary } from '../base/collections.js';
import { InputError } from '../base/errors.js';
import type { Package, Snapshot } from './snapshot-schema.js';
import { normalizeName } from '../packaging/name.js';
import { splitRequirement } from '../packaging/requirement.js';
import { sourceOfUrl } from './package-source.js';

const pipList = v.array(v.object({ name: v.string(), version: v.string() }));

export function parsePipList(text: string, file: string): Snapshot['packages'] {
  const advice = 'It should be the output of `pip list --format json`.';
  const items = validate(
    pipList,
    parseJson(text, file, advice),
    ({ problem }) => new InputError(file, undefined, problem, advice),
  );
  return dictionary(items.map(({ name, version }) => [normalizeName(name), { version }]));
}

export function parsePipFreeze(text: string, file: string): Snapshot['packages'] {
  refuseConflictMarkers(text, file);
  const lines = text.split('\n');
  const entries = lines.flatMap((raw, index): [string, Package][] => {
    const line = raw.replace(/(?:^|\s)(?:#|--hash).*|\\$/g, '').trim();
    if (line.startsWith('-e ')) {
      // pip names an editable package in the address, or else in a comment above it.
      const name =
        /[#&]egg=([\w.-]+)/.exec(line)?.[1] ?? /^# Editable .*\(([\w.-]+)==/.exec(lines[index - 1] ?? '')?.[1];
      return name ? [[normalizeName(name), { source: sourceOfUrl(line.slice(3).trim()) }]] : [];
    }
    if (!line || line.startsWith('-')) return [];
    const { name, specifier = '', url } = splitRequirement(line) ?? {};
    if (name && url) return [[name, { source: sourceOfUrl(url) }]];
    if (name && /^===?[^,*]+$/.test(specifier)) return [[name, { version: specifier.replace(/^=+/, '') }]];
    const advice =
      'diff reads snapshots, JSON reports, lock files, and the output of pip freeze or pip list --format json.';
    throw new InputError(file, index + 1, 'this line is not a pinned requirement', advice);
  });
  return dictionary(entries);
}
