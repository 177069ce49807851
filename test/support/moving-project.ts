import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { PackageIndex } from './package-index.js';
import { systemProgram } from './programs.js';
import { pathWith } from './upstream.js';
import { Workspace } from './workspace.js';

/** A release whose module says which version it is. */
export const release = (name, version, requires = [], more = {}) => ({
  name,
  version,
  requires,
  code: `VERSION = ${JSON.stringify(version)}`,
  ...more,
});

/** A project that accepted `before` and now has `after`. Both are on a loopback index, with the `others`. */
export async function movedProject({ before, after, others = [], files = {}, installer = 'uv', prepare = undefined }) {
  const index = (await new PackageIndex().start()).release(before, '2024-01-01T00:00:00Z');
  index.release([...after, ...others], '2024-06-01T00:00:00Z');
  const workspace = await Workspace.with([], { '.gitignore': '.venv\n', ...files });
  await prepare?.(workspace);
  await workspace.install(before, installer);
  await workspace.accept();
  if (after.length) await workspace.install(after, installer);
  mkdirSync(join(workspace.home, 'tmp'));
  Object.assign(workspace.variables, {
    PATH: pathWith(installer, ...['bash', 'git'].map((name) => [name, systemProgram(name).path])),
    PIP_INDEX_URL: index.simple,
    PIP_RETRIES: '0',
    TMPDIR: join(workspace.home, 'tmp'),
  });
  return { workspace, index };
}

/** The scratch folders that PyGuard has left behind. */
export const leftovers = (workspace) =>
  readdirSync(workspace.variables.TMPDIR).filter((name) => name.startsWith('pyguard'));

/** `web` needs `router`, whose 1.2 took away what `web` calls. The major release of `noise` is harmless. */
export function brokenByRouter(options = {}) {
  const router = (version) => release('router', version, [], { code: version < '1.2' ? 'def route(): pass' : '' });
  return movedProject({
    before: [
      release('web', '1.0', ['router>=1'], { code: 'from router import route' }),
      router('1.0'),
      release('noise', '1.0'),
    ],
    after: [router('1.4'), release('noise', '2.0')],
    others: ['1.1', '1.2', '1.3'].map(router),
    ...options,
    files: { 'requirements.txt': 'web\nnoise\n', 'check.py': 'import web', ...options.files },
  });
}
