import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { tool } from '../../scripts/tools.js';
import { scratch } from './folder.js';
import { PackageIndex } from './package-index.js';
import { Workspace } from './workspace.js';

/** A `PATH` with one of the real installers, and with these programs of the system. */
export function pathWith(installer, ...programs) {
  const folder = join(scratch(), 'bin');
  mkdirSync(folder);
  if (installer) symlinkSync(tool(installer), join(folder, installer));
  for (const [name, path] of programs) symlinkSync(path, join(folder, name));
  return folder;
}

/** `web`, which needs `router`, installed from a loopback index that is configured for pip only. */
export async function indexedProject(installer = 'uv', login = undefined) {
  const index = (await new PackageIndex().start()).release(['web 1.0 router>=1 old', 'router 1.0', 'old 1.0']);
  const workspace = await Workspace.with([], { 'requirements.txt': 'web>=1  # the framework\n' });
  await workspace.uvPip('install', '--index-url', index.simple, '-r', 'requirements.txt');
  await workspace.accept();
  index.login = login;
  index.requests.length = 0;
  Object.assign(workspace.variables, {
    PATH: pathWith(installer),
    PIP_INDEX_URL: login
      ? index.simple.replace('//', `//${login.split(':').map(encodeURIComponent).join(':')}@`)
      : index.simple,
    PIP_RETRIES: '0',
    UV_HTTP_RETRIES: '0',
    PYGUARD_CACHE_DIR: join(workspace.home, 'cache'),
  });
  return { index, workspace };
}
