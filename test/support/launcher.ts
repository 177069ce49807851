import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, tool, TOOLS } from '../../scripts/tools.js';
import { scratch } from './folder.js';
import { Workspace } from './workspace.js';

/** Makes pip and uv take the launcher's dependencies from the wheels that were fetched with the tools. */
export const LOCAL_WHEELS = {
  PIP_NO_INDEX: '1',
  PIP_FIND_LINKS: join(TOOLS, 'python', 'wheels'),
  UV_FIND_LINKS: join(TOOLS, 'python', 'wheels'),
  UV_OFFLINE: '1',
};

/** Builds the source distribution, and from that the wheel. */
export function buildLauncher() {
  const folder = scratch('launcher-');
  const flags = ['--quiet', '--no-build-isolation', '--no-config', '--python', tool('python'), '--out-dir', folder];
  execFileSync(tool('uv'), ['build', ...flags, join(ROOT, 'python')]);
  return join(
    folder,
    readdirSync(folder).find((name) => name.endsWith('.whl')),
  );
}

/** A git repository with the project's files as they are now, and none that git ignores. */
export async function exportedRepository() {
  const files = execFileSync('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: ROOT });
  const repository = new Workspace({}, 'export-');
  for (const file of files
    .toString()
    .split('\0')
    .filter((name) => name && existsSync(join(ROOT, name)))) {
    cpSync(join(ROOT, file), repository.path(file));
  }
  await repository.commit();
  return repository;
}

/** A project whose `router` went from 2.3.7 to 3.0.0. */
export async function driftedProject(files = {}) {
  const workspace = await Workspace.with(['router 2.3.7'], files);
  await workspace.accept();
  await workspace.install(['router 3.0.0']);
  return workspace;
}
