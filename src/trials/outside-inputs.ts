// The present packages can act on a trial that does not have them: through a file, a server or another environment.
import { statSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { unique } from '../base/collections.js';
import { programLimits } from '../config/context.js';
import type { Environment } from '../environment/environment.js';
import { ancestors, displayPath, isFile, isInside, realPath, relativePath } from '../io/paths.js';
import { trackedFiles } from '../project/git.js';
import { RUNNER_MODULES } from '../runners/runner-table.js';
import type { PythonProcess, TestRun } from '../testing/test-run.js';
import type { InstalledRelease } from './installed-files.js';
import type { TrialContext } from './trial-context.js';
import type { OutsideInput } from './trial.js';

/** Tools check these for themselves before they use them. */
const SELF_CHECKED = /[\\/](?:__pycache__|\.git|\.hypothesis)[\\/]|[\\/]\.coverage[^\\/]*$/;
const COMPILED = /\.(?:so|pyd)$/;

/** The time at which the last package was installed, in seconds. Only a later file can be the packages' work. */
export function installTime({ distributions }: Environment): number {
  const times = [...distributions.values()].map(
    ({ metadataPath }) => statSync(metadataPath, { throwIfNoEntry: false })?.mtimeMs ?? 0,
  );
  return Math.max(0, ...times) / 1000;
}

/** `own` are the project's own distributions, and `prefix` is the trial's environment. */
export async function outsideInputsOf(
  run: TestRun,
  prefix: string,
  own: readonly InstalledRelease[],
  context: TrialContext,
): Promise<OutsideInput[]> {
  const extensions = own.flatMap(({ files }) => files.filter((path) => COMPILED.test(path)));
  const ports = unique(run.processes.flatMap(({ inputs }) => inputs?.ports ?? []));
  const isOpen = await Promise.all(ports.map(isListening));
  const others = run.processes.filter((process) => process.prefix !== prefix && !onlyStartsTests(process));
  return [
    ...[...(await builtFiles(run, context)), ...extensions].map((name) => ({ kind: 'file', name }) as const),
    ...ports.filter((_, index) => isOpen[index]).map((port) => ({ kind: 'server', name: `${port}` }) as const),
    ...unique(others.map((process) => displayPath(process.prefix))).map(
      (name) => ({ kind: 'environment', name }) as const,
    ),
  ];
}

/** A runner and its installer have a Python of their own. So has an environment that a test has made for itself. */
function onlyStartsTests({ isInTest, isUnderRunner, imports, prefix }: PythonProcess): boolean {
  if (isInTest) return isInside(realPath(tmpdir()), prefix);
  return isUnderRunner || [...RUNNER_MODULES, 'pip'].some((name) => imports.includes(name));
}

/** What git tracks is source, and so are the tests themselves. */
async function builtFiles({ processes, sessions }: TestRun, context: TrialContext): Promise<string[]> {
  const ids = sessions.flatMap(({ results }) => [...results.keys()]);
  const testFiles = new Set(['conftest.py', ...ids.map((id) => basename(id.replace(/::.*/s, '')))]);
  const isInCache = (path: string): boolean => ancestors(path).some((folder) => isFile(join(folder, 'CACHEDIR.TAG')));
  const read = unique(processes.flatMap(({ inputs }) => inputs?.files ?? [])).filter(
    (path) => !SELF_CHECKED.test(path) && !testFiles.has(basename(path)) && !isInCache(path),
  );
  if (!read.length) return [];
  const tracked = await trackedFiles({ ...programLimits(context), cwd: context.repositoryFolder });
  return read.filter((path) => !tracked.has(relativePath(context.repositoryFolder, realPath(path)))).map(displayPath);
}

/** The trial's own processes have ended, so a port that still answers belongs to a server from before it. */
function isListening(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect({ host: 'localhost', port, timeout: 1000, autoSelectFamily: true });
    const answer = (isOpen: boolean) => (): void => {
      socket.destroy();
      resolve(isOpen);
    };
    socket.on('connect', answer(true)).on('timeout', answer(true)).on('error', answer(false));
  });
}
