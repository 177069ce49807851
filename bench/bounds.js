// What a user waits for while `bounds` tests a library whose ranges are all right, with edgetest beside it.
import { delimiter, dirname, join } from 'node:path';
import { executable, tool } from '../scripts/tools.js';
import { AFTER, SLOW_SUITE } from './broken-month.js';
import { compare, OFFLINE, peer, prepare, project, pyguard, target, writeFiles } from './harness.js';

const LOWEST = {
  attrs: '22.2.0',
  click: '8.1.3',
  django: '4.2.1',
  flask: '2.3.2',
  httpx: '0.24.1',
  jsonschema: '4.18.4',
  marshmallow: '3.19.0',
  numpy: '1.26.0',
  pydantic: '2.1.1',
  pyyaml: '6.0.1',
  requests: '2.28.2',
  sqlalchemy: '2.0.16',
};
const names = Object.keys(LOWEST);
const requirements = Object.entries(LOWEST).map((bound) => bound.join('>='));

const folder = project('bounds', (path) => {
  writeFiles(path, {
    'pyproject.toml': `[project]
name = "bench"
version = "1.0"
description = "A library with right bounds"
dependencies = ${JSON.stringify(requirements)}
[project.optional-dependencies]
tests = ["pytest"]
[build-system]
requires = ["flit_core"]
build-backend = "flit_core.buildapi"
[[tool.edgetest.env]]
name = "lowest"
extras = ["tests"]
command = "pytest -q"
lower = ${JSON.stringify(names)}
`,
    'bench.py': `import ${names.join(', ').replace('pyyaml', 'yaml')}\n`,
    'test_slow.py': `import bench\n${SLOW_SUITE}`,
  });
  prepare(peer(path, 'uv', 'venv', '--quiet', '--python', tool('python')));
  prepare(peer(path, 'uv', 'pip', 'install', '--quiet', '--exclude-newer', AFTER, '-e', '.[tests]'));
});
const peerFolder = project('edgetest', (path) => {
  prepare(peer(path, 'uv', 'venv', '--quiet', '--python', tool('python')));
  prepare(peer(path, 'uv', 'pip', 'install', '--quiet', 'edgetest==2026.10.3'));
});

const env = { ...OFFLINE, UV_EXCLUDE_NEWER: AFTER, PATH: [dirname(tool('uv')), process.env.PATH].join(delimiter) };
const suite = { name: 'pytest -q', command: [executable(join(folder, '.venv'), 'pytest'), '-q'], cwd: folder };
const bounds = { ...pyguard(folder, 'bounds', '--test', 'pytest -q'), env };
const edgetest = {
  name: 'edgetest, with the lower bounds',
  command: [executable(join(peerFolder, '.venv'), 'edgetest'), '--config', 'pyproject.toml'],
  cwd: folder,
  env,
};
// This fills the download cache.
prepare(bounds);
const of = compare(`${names.length} right lower bounds, and a suite of 20 s`, [suite, bounds, edgetest], 1);
target('bounds / one run of the suite', of(bounds).ms / of(suite).ms, 3.5);
