import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import {
  compare,
  manifest,
  OFFLINE,
  peer,
  pip,
  prepare,
  project,
  pyguard,
  pythonIn,
  realProject,
  target,
  WEB_STACK,
  writeFiles,
} from './harness.js';

const real = realProject();
const list = pip(real, 'list', '--format', 'json');
const tools = { poetry: ['check', '--lock'], pdm: ['lock', '--check'] };
const variables = { PDM_CHECK_UPDATE: '0', PDM_PYTHON: pythonIn(real), POETRY_VIRTUALENVS_CREATE: 'false' };

for (const [name, args] of Object.entries(tools)) {
  const folder = project(name, (path) => {
    const requirements = WEB_STACK.filter((item) =>
      ['celery', 'django', 'flask', 'pytest', 'sphinx', 'sqlalchemy'].includes(item),
    );
    writeFiles(path, { 'pyproject.toml': `${manifest(requirements)}[tool.poetry]\npackage-mode = false\n` });
    prepare({ ...peer(path, name, 'lock', '--quiet'), env: { ...process.env, ...variables } });
  });
  const [theirs, ours] = [
    { ...peer(folder, name, ...args), env: { ...OFFLINE, ...variables } },
    pyguard(folder, 'check', '--only', 'locks'),
  ];
  const of = compare(`A real ${name}.lock`, [theirs, ours], 7);
  target(`check --only locks / ${theirs.name}`, of(ours).ms / of(theirs).ms, 1 / 3);
}

// The real lock with its packages repeated under other names until it has 2 MB, against a project with no lock.
const lock = readFileSync(join(real, 'uv.lock'), 'utf8');
const packages = lock.split(/^(?=\[\[package\]\])/m).filter((entry) => entry.includes('registry'));
let large = lock;
for (let i = 0; large.length < 2e6; i++) {
  large += packages[i % packages.length]?.replace(/^name = "/m, `name = "copy${i}-`);
}
const [withLock, without] = [project('large-lock', () => undefined), project('no-lock', () => undefined)];
writeFiles(withLock, { 'pyproject.toml': manifest(WEB_STACK), 'uv.lock': large });
writeFiles(without, { 'pyproject.toml': manifest(WEB_STACK) });

const locksIn = (/** @type {string} */ folder, /** @type {string} */ label) => ({
  ...pyguard(folder, 'check', '--only', 'locks'),
  name: `pyguard check --only locks, ${label}`,
});
const [two, none] = [locksIn(withLock, '2 MB'), locksIn(without, 'no lock')];
const size = `${(statSync(join(real, 'uv.lock')).size / 1e6).toFixed(1)} MB`;
const of = compare('uv.lock', [list, peer(real, 'uv', 'lock', '--check', '--offline'), locksIn(real, size), two, none]);
console.log(`2 MB of uv.lock add ${((of(two).ms - of(none).ms) / of(list).ms).toFixed(2)} of pip list.`);
