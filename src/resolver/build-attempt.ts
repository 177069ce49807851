import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runProcess } from '../io/process.js';
import { type BuildLog, indexFlags, type Resolver } from './installer.js';

/** What a verbose install has shown. */
export interface BuildAttempt extends BuildLog {
  readonly installed: boolean;
  readonly isTimedOut: boolean;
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
  const { flags, buildConstraints, readBuildLog } = installer.tool;
  const forBuilds = buildConstraints(join(folder, write('build.txt', request.buildConstraints)));
  const args = [
    ...['--verbose', flags.noCache, ...flags.noBytecode, ...indexFlags(indexes)],
    ...(request.withDependencies ? [] : ['--no-deps']),
    ...['--requirement', write('requirements.txt', request.requirements)],
    ...['--constraint', write('constraints.txt', request.constraints)],
    ...forBuilds.flags,
  ];
  const variables = { ...installer.variables, ...forBuilds.variables, PYTHONUNBUFFERED: '1' };
  const { status, failure, stdout, stderr } = await runProcess([...installer.command('install', python), ...args], {
    variables,
    seconds,
    cwd: folder,
  });
  const log = `${stdout}\n${stderr}`;
  return {
    installed: status === 0,
    isTimedOut: failure?.kind === 'timed-out',
    ...readBuildLog(log),
    output: log
      .split('\n')
      .filter((line) => !line.startsWith('DEBUG'))
      .map((line) => line.trim()),
  };
}
