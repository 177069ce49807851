import { join } from 'node:path';
import { tool } from '../scripts/tools.js';
import { compare, OFFLINE, pip, pyguard, realProject, target, WEB_STACK } from './harness.js';

const folder = realProject();
const online = {
  ...OFFLINE,
  PATH: `${join(tool('uv'), '..')}:${process.env.PATH}`,
  PYGUARD_CACHE_DIR: join(folder, '.git', 'cache'),
};
const args = ['check', '--upstream', '--fail-on', 'never'];
const plain = { ...pyguard(folder, 'check'), env: online };
const warm = { ...pyguard(folder, ...args), name: 'pyguard check --upstream, warm', env: online };
const cold = { ...pyguard(folder, ...args, '--no-cache'), name: 'pyguard check --upstream, cold', env: online };
const dryRun = {
  ...pip(folder, 'install', '--dry-run', '--ignore-installed', ...WEB_STACK),
  name: 'pip install --dry-run',
  env: online,
};

const of = compare('Upstream, from the cache', [plain, warm]);
target('warm check --upstream / check', of(warm).ms / of(plain).ms, 1.5);
compare('Upstream, from the index', [plain, cold, dryRun], 1);
