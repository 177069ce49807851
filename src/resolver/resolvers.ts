import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'smol-toml';
import { dictionary, type Dictionary } from '../base/collections.js';
import { redactUrls, truncate, withoutTrailingSlashes } from '../base/text.js';
import { tryJson } from '../io/json.js';
import { describeFailure, type ProcessResult, runProcess } from '../io/process.js';
import { withScratchFolder } from '../io/scratch-folder.js';
import { markerJudge } from '../packaging/marker.js';
import { normalizeName } from '../packaging/name.js';
import { compareVersionTexts } from '../packaging/version.js';
import { at, tables, text } from '../project/lenient.js';
import { type Indexes, tiedIndexes, withLogin } from './indexes.js';
import { indexUrls, indexFlags, type InstallerProgram, uvIndexVariables } from './installer-program.js';
import { UpstreamUnavailable } from './resolution-cache.js';
import type { ResolveRequest } from './resolve-request.js';
import type { Resolution } from './upstream-facts.js';

export interface Resolver {
  readonly installer: InstallerProgram;
  readonly indexes: Indexes;
  readonly python: string;
  readonly markers: Dictionary<string>;
}

const PIN = /^([\w.-]+)(?:\[.*\])?==([^\s;]+)(?: *; *(.*))?/gm;

/** Runs the real resolver in a scratch folder, so that no file of the project is read as code or written. */
export async function resolveWith(
  given: Resolver,
  request: ResolveRequest,
  uvFlags: string[] = [],
): Promise<Resolution> {
  await requireTies(given, request);
  const resolver = await withSupplementalIndexes(given);
  return withScratchFolder((folder) => {
    writeFileSync(join(folder, 'constraints.txt'), request.constraints.join('\n'));
    const flags = [
      '--constraint',
      'constraints.txt',
      ...indexFlags(resolver.indexes),
      ...(request.asOf
        ? [resolver.installer.kind === 'uv' ? '--exclude-newer' : '--uploaded-prior-to', request.asOf]
        : []),
      ...(request.buildSources ? [] : ['--only-binary', ':all:']),
    ];
    return resolver.installer.kind === 'uv'
      ? withUv(resolver, request, folder, [...flags, ...uvFlags])
      : withPip(resolver, request, folder, flags);
  });
}

/** The first release of uv that can tie a package to an index. */
const UV_WITH_TIES = '0.4.23';

/** A resolver that cannot keep a package to its own index would name it to the others. */
async function requireTies({ installer, indexes, python }: Resolver, { indexOf }: ResolveRequest): Promise<void> {
  const [name] = Object.entries(indexOf).find(([, url]) => tiedIndexes(indexes).includes(url)) ?? [];
  if (name === undefined) return;
  if (installer.kind === 'uv') {
    const { stdout } = await runProcess([...installer.command('compile', python).slice(0, 1), '--version'], installer);
    if (compareVersionTexts(/\d[\d.]+/.exec(stdout)?.[0] ?? '0', UV_WITH_TIES) >= 0) return;
  }
  throw new UpstreamUnavailable(
    `${name} must come from its own index, and only uv ${UV_WITH_TIES} or later can keep to that. Install it`,
  );
}

/** Poetry asks a supplemental index only when the others have no release that fits. pip has no order of indexes. */
async function withSupplementalIndexes(resolver: Resolver): Promise<Resolver> {
  const { installer, indexes } = resolver;
  const supplemental = indexUrls(indexes, 'supplemental');
  if (!supplemental.length) return resolver;
  const extra = indexUrls(indexes, 'extra');
  const all = [...extra, indexUrls(indexes, 'default')[0] ?? (await builtInIndex(resolver)), ...supplemental];
  const variables = {
    ...installer.variables,
    ...uvIndexVariables(all.slice(0, -1), all.at(-1)),
    UV_INDEX_STRATEGY: 'unsafe-first-match',
    PIP_EXTRA_INDEX_URL: [...extra, ...supplemental].join(' '),
  };
  return { ...resolver, installer: { ...installer, variables } };
}

async function withUv(
  { installer, indexes, python, markers }: Resolver,
  request: ResolveRequest,
  folder: string,
  flags: string[],
): Promise<Resolution> {
  // Only a pyproject.toml can tie a package to one index.
  const explicit = tiedIndexes(indexes);
  const sources = Object.entries(request.indexOf).filter(([, url]) => explicit.includes(url));
  const uv = {
    ...request.uvSettings,
    index: explicit.map((url, i) => ({ name: `index${i}`, url: withLogin(url, indexes), explicit: true })),
    sources: Object.fromEntries(sources.map(([name, url]) => [name, { index: `index${explicit.indexOf(url)}` }])),
  };
  const project = { name: 'pyguard-request', version: '0', dependencies: request.requirements };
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
  if (result.status !== 0) return failure('uv', result, /No solution found/);
  const holds = markerJudge(markers);
  const pins = [...readFileSync(join(folder, 'out.txt'), 'utf8').matchAll(PIN)].filter(([, , , marker]) =>
    holds(marker),
  );
  return {
    kind: 'resolved',
    versions: dictionary(pins.map(([, name = '', version = '']) => [normalizeName(name), version])),
  };
}

async function withPip(
  { installer, python }: Resolver,
  request: ResolveRequest,
  folder: string,
  flags: string[],
): Promise<Resolution> {
  writeFileSync(join(folder, 'requirements.txt'), request.requirements.join('\n'));
  const args = [
    '--dry-run',
    '--ignore-installed',
    '--report',
    'report.json',
    '--progress-bar',
    'off',
    '--requirement',
    'requirements.txt',
    ...flags,
  ];
  const variables = { ...installer.variables, PIP_BREAK_SYSTEM_PACKAGES: '1' };
  const result = await runProcess([...installer.command('install', python), ...args], {
    ...installer,
    variables,
    cwd: folder,
  });
  if (result.status !== 0) {
    const conflict = /The conflict is caused by:[^]*?(?=To fix this|$)/.exec(result.stdout)?.[0] ?? '';
    const errors = result.stderr.match(/^ERROR: (?!ResolutionImpossible).*/gm) ?? [result.stderr];
    return failure(
      'pip',
      { ...result, stderr: [...errors, conflict].join('\n') },
      /conflict|No matching distribution|requires a different Python/,
    );
  }
  const planned = tables(at(tryJson(readFileSync(join(folder, 'report.json'), 'utf8')), 'install'));
  return {
    kind: 'resolved',
    versions: dictionary(
      planned.map(({ metadata }) => [
        normalizeName(text(at(metadata, 'name')) ?? ''),
        text(at(metadata, 'version')) ?? '',
      ]),
    ),
  };
}

function failure(name: string, result: ProcessResult, noSolution: RegExp): Resolution {
  if (!noSolution.test(result.stderr) || /could not be queried|\b40[13] /.test(result.stderr)) {
    throw new UpstreamUnavailable(`${name} ${describeFailure(result)}`);
  }
  const words = redactUrls(result.stderr)
    .replace(/^\s*(?:error|ERROR|cause):|[×╰│├─▶]/gm, '')
    .replaceAll('pyguard-request', 'the project');
  return { kind: 'impossible', explanation: truncate(words.split(/\s+/).join(' ').trim(), 1500) };
}

/** The index that the installer uses when none is configured. */
export function builtInIndex({ installer, python }: Resolver): Promise<string> {
  return withScratchFolder(async (cwd) => {
    const command =
      installer.kind === 'uv'
        ? [...installer.command('compile', python), '-', '--emit-index-url', '--quiet', '--output-file', 'out.txt']
        : [...installer.command('install', python), '--help'];
    const result = await runProcess(command, {
      ...installer,
      cwd,
      variables: { ...installer.variables, COLUMNS: '500' },
    });
    const output =
      installer.kind === 'uv' && result.status === 0 ? readFileSync(join(cwd, 'out.txt'), 'utf8') : result.stdout;
    const url = /--index-url\s[^]{0,200}?(https?:\/\/[^\s)]+)/.exec(output)?.[1];
    if (!url) throw new UpstreamUnavailable(`${installer.kind} did not name its index: it ${describeFailure(result)}`);
    return withoutTrailingSlashes(redactUrls(url));
  });
}
