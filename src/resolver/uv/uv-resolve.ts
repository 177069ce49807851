import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'smol-toml';
import { runProcess } from '../../io/process.js';
import { markerJudge } from '../../packaging/marker.js';
import { failedResolution, REQUEST_PROJECT } from '../failed-resolution.js';
import { tiedIndexes, withLogin } from '../indexes.js';
import { type Resolver, toVersions } from '../installer.js';
import type { ResolveRequest } from '../resolve-request.js';
import type { Resolution } from '../upstream-facts.js';

const PIN = /^([\w.-]+)(?:\[.*\])?==([^\s;]+)(?: *; *(.*))?/gm;

export async function resolveWithUv(
  { installer, indexes, python, markers }: Resolver,
  request: ResolveRequest,
  folder: string,
  flags: readonly string[],
): Promise<Resolution> {
  // Only a pyproject.toml can tie a package to one index.
  const explicit = tiedIndexes(indexes);
  const sources = Object.entries(request.indexOf).filter(([, url]) => explicit.includes(url));
  const uv = {
    ...request.uvSettings,
    index: explicit.map((url, i) => ({ name: `index${i}`, url: withLogin(url, indexes), explicit: true })),
    sources: Object.fromEntries(sources.map(([name, url]) => [name, { index: `index${explicit.indexOf(url)}` }])),
  };
  const project = { name: REQUEST_PROJECT, version: '0', dependencies: request.requirements };
  writeFileSync(join(folder, 'pyproject.toml'), stringify({ project, tool: { uv } }));
  const args = [
    'pyproject.toml',
    '--quiet',
    '--refresh',
    '--no-header',
    '--no-annotate',
    '--output-file',
    'out.txt',
    ...flags,
  ];
  const result = await runProcess([...installer.command('compile', python), ...args], { ...installer, cwd: folder });
  if (result.status !== 0) return failedResolution('uv', result, /No solution found/);
  const applies = markerJudge(markers);
  const pins = [...readFileSync(join(folder, 'out.txt'), 'utf8').matchAll(PIN)].filter(([, , , marker]) =>
    applies(marker),
  );
  return {
    kind: 'resolved',
    versions: toVersions(pins),
  };
}
