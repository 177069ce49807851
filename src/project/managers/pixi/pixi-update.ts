import { basename, join } from 'node:path';
import { stringify } from 'smol-toml';
import type { Table } from '../../../base/collections.js';
import { parseMatchSpec } from '../../../packaging/conda.js';
import type { Requirement } from '../../../packaging/requirement.js';
import { at, table } from '../../lenient.js';
import type { LockUpdate, UpdateStep } from '../../locks/lock-update.js';
import type { ProjectFiles } from '../../project-files.js';
import { pixiTables } from './pixi-manifest.js';

/** Match specs as the entries of one of pixi's tables. */
export function pixiRequirements(specs: readonly string[]): Table {
  const parsed = specs.flatMap((spec) => parseMatchSpec(spec) ?? []);
  return Object.fromEntries(
    parsed.map(({ name, range, build }) => [name, { version: range || '*', ...(build && { build }) }]),
  );
}

/**
 * pixi takes a range only through the manifest. A second step with the real one drops what only the ranges have
 * brought, and keeps the versions. A build exists for one platform, which is the one of `subdirOf`.
 */
export function pixiUpdate(
  cwd: string,
  files: ProjectFiles,
  subdirOf: (requirement: Requirement) => string | undefined,
): LockUpdate {
  const path = join(cwd, files.text(join(cwd, 'pixi.toml')) === undefined ? 'pyproject.toml' : 'pixi.toml');
  const variables = { PIXI_LOCKED: undefined, PIXI_FROZEN: undefined, PIXI_PROJECT_MANIFEST: undefined };
  const step = (...words: string[]): UpdateStep => ({ command: ['pixi', ...words], cwd, variables });

  function withRange(pixi: Table, requirement: Requirement): Table {
    const { name, specifier: version, conda, build } = requirement;
    const subdir = build && subdirOf(requirement);
    const heading = conda ? [...(subdir ? ['target', subdir] : []), 'constraints'] : ['pypi-dependencies'];
    const old = at(pixi, ...heading, name);
    const ranges = [typeof old === 'string' ? old : at(old, 'version'), version].filter(
      (range) => range && range !== '*',
    );
    return withValue(pixi, [...heading, name], { ...table(old), version: ranges.join(), ...(build && { build }) });
  }

  function updateWithin(constraints: readonly Requirement[]): UpdateStep {
    const pixi = constraints.reduce(withRange, pixiTables(path, files));
    const document = basename(path) === 'pixi.toml' ? pixi : withValue(table(files.toml(path)), ['tool', 'pixi'], pixi);
    return { ...step('update'), manifest: { path, text: stringify(document) } };
  }

  return {
    steps: (constraints) => (constraints.length ? [updateWithin(constraints), step('lock')] : [step('update')]),
    install: step('install', '--frozen'),
  };
}

function withValue(document: Table, [key = '', ...rest]: readonly string[], value: Table): Table {
  return { ...document, [key]: rest.length ? withValue(table(document[key]), rest, value) : value };
}
