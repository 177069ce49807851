import { expect, test } from '@jest/globals';
import { outlineJob } from '../../src/project/install-commands.js';
import { pinAdvice } from '../../src/project/pin-advice.js';
import { projectFiles } from '../../src/project/project-files.js';
import { readProject } from '../../src/project/read-project.js';
import { checkRequirements } from '../../src/sections/requirements/judge-requirements.js';
import { brief, requirementFacts } from '../support/builders.js';
import { Folder } from '../support/folder.js';
import { SAMPLES } from '../support/samples.js';

function read(files) {
  const { folder } = new Folder(files);
  return readProject(projectFiles(folder, folder), undefined);
}

/** The sample of this kind, with a text replaced in one of its files. */
function edited(kind, file, old, replacement) {
  expect(SAMPLES[kind][file]).toMatch(old);
  return read({ ...SAMPLES[kind], [file]: SAMPLES[kind][file].replace(old, replacement) });
}

const END = /$/;
test.each([
  ['uv', 'pyproject.toml', '>=1', '>= 1.0', 'fresh', ''],
  ['uv', 'pyproject.toml', '>=1', '>=2', 'stale', 'but it was locked for `web[fast]>=1`'],
  ['uv', 'pyproject.toml', 'java', 'nt', 'stale', 'under another marker'],
  ['uv', 'pyproject.toml', '["web', '["new", "web', 'stale', 'asks for `new`, but it was locked without it'],
  ['uv', 'pyproject.toml', /\["web.*/, '[]', 'stale', 'no longer asks for'],
  ['uv', 'pyproject.toml', '"1"', '"2"', 'stale', 'has version 2'],
  ['uv', 'pyproject.toml', '3.9', '3.10', 'stale', 'asks for Python `>=3.10`'],
  ['uv', 'pyproject.toml', '"app"', '"other"', 'stale', 'does not have the project `other`'],
  ['uv', 'pyproject.toml', END, '[project.optional-dependencies]\nx = []', 'stale', 'the extra `x` was added'],
  ['uv', 'pyproject.toml', END, '[dependency-groups]\na = ["lib"]\nb = [{include-group = "a"}]', 'stale', '`lib`'],
  ['uv', 'pyproject.toml', END, '[build-system]\nrequires = []', 'stale', 'is now a package to install'],
  [
    'uv',
    'pyproject.toml',
    END,
    '[tool.uv.sources]\nweb = { git = "https://git.example/w" }',
    'stale',
    'another source',
  ],
  [
    'uv',
    'pyproject.toml',
    END,
    '[tool.uv.sources]\nweb = { path = "w", marker = "os_name == \'nt\'" }',
    'stale',
    'another source',
  ],
  ['uv', 'pyproject.toml', END, '[tool.uv]\nresolution = "highest"', 'fresh', ''],
  ['uv', 'pyproject.toml', END, '[tool.uv]\nresolution = "lowest"', 'stale', '`resolution` has changed'],
  ['uv', 'pyproject.toml', END, '[tool.uv]\nexclude-newer = "2024-01-01"', 'stale', '`exclude-newer` has changed'],
  ['uv', 'pyproject.toml', END, '[tool.uv]\nenvironments = ["os_name == \'nt\'"]', 'stale', '`environments`'],
  ['uv', 'pyproject.toml', END, '[tool.uv]\nconflicts = [[{group = "a"}, {group = "b"}]]', 'stale', '`conflicts`'],
  ['uv', 'pyproject.toml', END, '[tool.uv]\nconstraint-dependencies = ["lib<2"]', 'stale', '`lib<2`'],
  ['uv', 'pyproject.toml', END, '[tool.uv]\nexclude-dependencies = ["lib"]', 'stale', '`exclude-dependencies`'],
  [
    'uv',
    'pyproject.toml',
    END,
    '[[tool.uv.index]]\nurl = "https://index.example/simple/"\ndefault = true',
    'fresh',
    '',
  ],
  [
    'uv',
    'pyproject.toml',
    END,
    '[[tool.uv.index]]\nurl = "https://other.example"\ndefault = true',
    'stale',
    'an index',
  ],
  ['uv', 'pyproject.toml', /dependencies.*/, 'dynamic = ["dependencies"]', 'unknown', 'only a build can tell'],
  ['uv', 'uv.lock', '\n\n', '\n[options]\nresolution-mode = "lowest"\n', 'unknown', 'locked with `resolution`'],
  ['uv', 'uv.lock', '\n\n', '\n[options]\nexclude-newer = "2024-01-01"\n', 'unknown', 'locked with `exclude-newer`'],
  ['poetry', 'pyproject.toml', '^2 || ~1.2', '^3', 'stale', 'but the lock has 2.0'],
  [
    'poetry',
    'pyproject.toml',
    END,
    'win = { version = "1", platform = "win32", python = "^3.10" }',
    'stale',
    'have changed',
  ],
  ['pdm', 'pyproject.toml', '>=1', '>=3', 'stale', 'but the lock has 2.0'],
  ['pdm', 'pyproject.toml', END, '[tool.pdm.resolution]\nlock_inputs = true', 'stale', '`lock_inputs` was turned on'],
  ['pdm', 'pdm.lock', 'content_hash', 'lock_inputs', 'unknown', 'only PDM can compare'],
  ['pipenv', 'Pipfile', END, 'new = "*"', 'stale', 'asks for `new`, but the lock does not have it'],
  ['pylock', 'pyproject.toml', /\["web.*/, '["web>=3"]', 'stale', 'but the lock has 2.0'],
  ['compiled', 'requirements.in', END, '# a comment', 'fresh', ''],
  ['compiled', 'requirements.in', '>=1', '>=3', 'stale', 'but the lock has 2.0'],
  ['compiled', 'requirements.in', /web.*/, '', 'stale', 'no longer asks for it'],
  ['compiled', 'constraints.txt', '<2', '<1', 'stale', 'but the lock has 1.0'],
  ['compiled', 'requirements.txt', 'pip-compile requirements.in', 'pip-compile gone.in', 'unknown', '`gone.in`'],
  ['conda-lock', 'environment.yml', 'zlib=1.3', 'zlib=1.2', 'stale', 'but the lock has 1.3.1'],
  ['conda-lock', 'environment.yml', END, 'platforms: [win-64]', 'stale', 'the platform win-64'],
  ['pixi', 'pixi.toml', '>=2,<3', '2.*', 'fresh', ''],
  ['pixi', 'pixi.toml', '>=2,<3', '>=3', 'stale', 'but the lock has 2.10'],
  ['pixi', 'pixi.toml', '">=2,<3"', '{ version = "*", build = "cuda*" }', 'stale', 'the build `cuda*`'],
  ['pixi', 'pixi.toml', 'dash = ">=2"', 'dash = ">=3"', 'stale', 'but the lock has 2.0'],
  ['pixi', 'pixi.toml', 'dash = ">=2"', '', 'stale', 'it has `dash`'],
  ['pixi', 'pixi.toml', '"forge"', '"other"', 'stale', '`channels`'],
  ['pixi', 'pixi.toml', END, '[environments]\ntest = []', 'stale', 'the environment `test`'],
  ['pixi', 'pixi.lock', "version: '2.0'", "version: '2.0'\n  requires_dist: [flask]", 'stale', '`dash` needs `flask`'],
])('%s: with %s changed from %s to %j, the lock is %s', (kind, file, old, replacement, state, reason) => {
  expect({ reason: '', ...edited(kind, file, old, replacement).locks[0].freshness() }).toMatchObject({
    state,
    reason: expect.stringContaining(reason),
  });
});

test.each([
  ['uv', 'uv.lock', 'version = 1', 'version = 2', true],
  ['uv', 'uv.lock', 'name = "lib"\n', 'name = "other"\n', false],
  ['poetry', 'poetry.lock', '"2.1"', '"3.0"', true],
  ['poetry', 'poetry.lock', /\[metadata[^]*/, '', false],
  ['pdm', 'pdm.lock', '4.5.0', '5.0', true],
  ['pipenv', 'Pipfile.lock', ': 6', ': 7', true],
  ['pylock', 'pylock.toml', '"1.0"', '"2.0"', true],
  ['compiled', 'requirements.txt', /--hash[^]*/, '', false],
  ['pixi', 'pixi.lock', 'version: 6', 'version: 9', true],
])('%s: with %s changed from %s to %j, the lock is not read', (kind, file, old, replacement, newer) => {
  expect(edited(kind, file, old, replacement)).toMatchObject({ locks: [], unread: [{ location: { file }, newer }] });
});

test.each([
  ['uv', 'Run `uv add new==1`.', 'uv sync --frozen'],
  ['poetry', 'Run `poetry add new==1`.', 'poetry install'],
  ['pdm', 'Run `pdm add new==1`.', 'pdm sync'],
  ['pipenv', 'Run `pipenv install new==1`.', 'pipenv sync --dev'],
  ['pixi', 'Run `pixi add --pypi new==1`.', 'pixi install --frozen'],
  [
    'conda-lock',
    'Add `new==1` to the `pip` list of `environment.yml` and run `conda-lock lock`.',
    '--file conda-lock.yml',
  ],
  ['compiled', 'Add `new==1` to `requirements.in` and run `pip-compile requirements.in`.', '-r requirements.txt'],
  ['setup.cfg', 'Add `new==1` to `setup.cfg`.', '-e .'],
])('a %s project is told to pin and to install with its own tool', async (kind, advice, install) => {
  const { folder } = new Folder(SAMPLES[kind]);
  expect(pinAdvice(read(SAMPLES[kind]), 'new', '1')).toBe(advice);
  const git = { variables: process.env, seconds: 30, cwd: folder };
  const job = await outlineJob(projectFiles(folder, folder), read(SAMPLES[kind]), folder, git);
  expect(job.install.at(-1)).toContain(install);
});

test.each(['uv', 'poetry', 'pdm', 'pipenv', 'pylock', 'compiled'])('a %s environment is held to its lock', (kind) => {
  const findings = (packages) => brief(checkRequirements(requirementFacts(read(SAMPLES[kind]), packages)).findings);
  const lib = ['uv', 'compiled'].includes(kind) ? { lib: { version: '1.0' } } : {};
  expect(findings({ ...lib, web: { version: '2.0+cpu' }, pip: { version: '1' } })).toEqual([]);
  expect(findings({ ...lib, web: { version: '2.1' }, stray: { version: '1' } })).toEqual([
    'major requirement-unmet web',
    'minor package-unlocked stray',
  ]);
});

test('a lock for another Python is skipped with the reason', () => {
  expect(checkRequirements(requirementFacts(read(SAMPLES.uv), {}, { python_full_version: '3.8.0' })).skipped).toEqual([
    { section: 'requirements', reason: 'The environment was not compared with `uv.lock`: it is for Python >=3.9.' },
  ]);
});
