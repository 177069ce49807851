import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { dictionary, type Dictionary } from '../base/collections.js';
import { runProcess } from '../io/process.js';
import { normalizeName } from '../packaging/name.js';
import { indexFlags } from './installer-program.js';
import type { Resolver } from './resolvers.js';

/** What a verbose install has shown. */
export interface BuildAttempt {
  readonly installed: boolean;
  /** The package that did not build. pip does not always say which release it tried. */
  readonly failed?: { readonly name: string; readonly version?: string };
  /** What was installed to build with, by name. */
  readonly buildDependencies: Dictionary<string>;
  readonly output: readonly string[];
}

export interface BuildRequest {
  readonly requirements: readonly string[];
  readonly constraints?: readonly string[];
  readonly buildConstraints?: readonly string[];
  readonly withDependencies?: boolean;
}

/** Installs into a scratch environment in `folder`. The cache is off, since a wheel built earlier would hide the failure. */
export async function attemptBuild(
  { installer, indexes, python }: Resolver,
  request: BuildRequest,
  { folder, seconds }: { readonly folder: string; readonly seconds: number },
): Promise<BuildAttempt> {
  const write = (name: string, lines: readonly string[] = []): string => {
    writeFileSync(join(folder, name), lines.join('\n'));
    return name;
  };
  const isUv = installer.kind === 'uv';
  // pip splits the value of its variables at spaces, which a URL does not have.
  const forBuilds = pathToFileURL(join(folder, write('build.txt', request.buildConstraints))).href;
  const args = [
    ...['--verbose', isUv ? '--no-cache' : '--no-cache-dir', ...indexFlags(indexes)],
    ...(request.withDependencies ? [] : ['--no-deps']),
    ...['--requirement', write('requirements.txt', request.requirements)],
    ...['--constraint', write('constraints.txt', request.constraints)],
    ...(isUv ? ['--build-constraint', 'build.txt'] : ['--no-compile']),
  ];
  // Before release 25.3, pip takes the constraints for a build from PIP_CONSTRAINT.
  const variables = {
    ...installer.variables,
    PIP_CONSTRAINT: forBuilds,
    PIP_BUILD_CONSTRAINT: forBuilds,
    PIP_USER: '0',
  };
  const { status, stdout, stderr } = await runProcess([...installer.command('install', python), ...args], {
    variables,
    seconds,
    cwd: folder,
  });
  const log = `${stdout}\n${stderr}`;
  return {
    installed: status === 0,
    ...(isUv ? readUvLog(log) : readPipLog(log)),
    output: log
      .split('\n')
      .filter((line) => !line.startsWith('DEBUG'))
      .map((line) => line.trim()),
  };
}

type BuildLog = Pick<BuildAttempt, 'failed' | 'buildDependencies'>;

function readUvLog(log: string): BuildLog {
  const [, name, version] = /Failed to (?:download and )?build `([\w.-]+)==([^`]+)`/.exec(log) ?? [];
  const lists = [...log.matchAll(/Installing (?:extra )?build requirements?: (.*)/gi)].map(([, list = '']) => list);
  return {
    failed: name ? { name: normalizeName(name), version } : undefined,
    buildDependencies: toVersions(lists.flatMap((list) => [...list.matchAll(/([\w.-]+)==([^\s,]+)/g)])),
  };
}

function readPipLog(log: string): BuildLog {
  const named = /Failed to build '?(?!installable)([\w.-]+)/.exec(log)?.[1];
  const sources = [
    ...log.matchAll(/^\s*(?:Downloading|Processing|Using cached) (?:\S*\/)?([^\s/]+)-(\d[^\s/-]*)\.(?:tar\.\w+|zip)/gm),
  ];
  const [, name = named, version] =
    sources.findLast(([, source = '']) => !named || normalizeName(source) === normalizeName(named)) ?? [];
  // Only what is indented was installed into a build environment.
  const lists = [...log.matchAll(/^ +Successfully installed (.*)/gm)].map(([, list = '']) => list);
  return {
    failed: name ? { name: normalizeName(name), version } : undefined,
    buildDependencies: toVersions(lists.flatMap((list) => [...list.matchAll(/(\S+)-(\d[^\s-]*)/g)])),
  };
}

function toVersions(matches: readonly RegExpMatchArray[]): Dictionary<string> {
  return dictionary(matches.map(([, name = '', version = '']) => [normalizeName(name), version]));
}
