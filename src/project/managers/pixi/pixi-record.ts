import type { Table } from '../../../base/collections.js';
import type { Pin } from '../../project.js';
import { parseMatchSpec } from '../../../packaging/conda.js';
import { normalizeName } from '../../../packaging/name.js';
import { type Requirement, splitRequirement } from '../../../packaging/requirement.js';
import { table, text, texts } from '../../lenient.js';

/** One package of a `pixi.lock`, with the entry that describes it. */
export interface PixiRecord {
  readonly pin: Pin;
  readonly build?: string;
  readonly entry: Table;
}

export function keyOf({ conda, pypi, conda_source: source, url, path }: Table): string {
  return text(conda ?? pypi ?? source ?? url ?? path) ?? '';
}

/** A conda record seldom has a name or a version; its file is called NAME-VERSION-BUILD. */
export function toRecord(entry: Table): PixiRecord {
  const key = keyOf(entry);
  if ('pypi' in entry || entry.kind === 'pypi') {
    const source = key.includes('://') ? undefined : { type: 'path' as const };
    return { pin: { name: normalizeName(text(entry.name) ?? ''), version: text(entry.version), source }, entry };
  }
  const parts = entry.conda_source ? [] : key.slice(key.lastIndexOf('/') + 1).split('-');
  const name = text(entry.name) ?? (entry.conda_source ? key.replace(/[[ ].*/, '') : parts.slice(0, -2).join('-'));
  return {
    pin: { name, version: text(entry.version) ?? parts.at(-2), conda: true },
    build: text(entry.build) ?? parts.at(-1)?.replace(/\.(?:conda|tar\.bz2)$/, ''),
    entry,
  };
}

/** The names of the conda packages that a conda record needs, or would with its extras. */
export function dependsOf({ entry }: PixiRecord): string[] {
  const lists = [entry.depends, ...Object.values(table(entry.extra_depends))];
  return lists.flatMap(texts).flatMap((spec) => parseMatchSpec(spec)?.name ?? []);
}

/** The requirements of a record from an index or a folder, those of its extras included. */
export function requirementsOf({ entry }: PixiRecord): Requirement[] {
  return texts(entry.requires_dist).flatMap((line) => splitRequirement(line) ?? []);
}

/** The distributions that a conda record stands in for. Without `purls`, that is the one of its own name. */
export function providedBy({ entry, pin }: PixiRecord): string[] {
  const names = entry.purls
    ? texts(entry.purls).flatMap((purl) => /^pkg:pypi\/([^?@]+)/.exec(purl)?.[1] ?? [])
    : [pin.name];
  return names.map(normalizeName);
}

/** The extra that a recorded requirement belongs to. */
export function extraIn(marker = ''): string | undefined {
  const name = /extra == ["']([^"']+)/.exec(marker)?.[1];
  return name && normalizeName(name);
}
