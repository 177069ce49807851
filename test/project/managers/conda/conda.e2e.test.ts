import { execFileSync } from 'node:child_process';
import { expect, test } from '@jest/globals';
import { tool } from '../../../../scripts/tools.js';
import { parseMatchSpec, matchCondaRange } from '../../../../src/packaging/conda.js';
import { CONDA_LOCK, PIXI } from '../../../support/samples.js';
import { linuxTest, Workspace } from '../../../support/workspace.js';

const record = (file, files = []) => ({ [`.venv/conda-meta/${file}-h0_0.json`]: JSON.stringify({ files }) });
const condaEnvironment = (files, zlib = '1.3.1') =>
  Workspace.with(['torch 2.10', 'dash 2.0'], {}).then((workspace) => {
    workspace.write({
      ...files,
      ...record('pytorch-2.10', ['lib/python3/site-packages/torch-2.10.dist-info/METADATA']),
      ...record(`zlib-${zlib}`),
    });
    workspace.write({ 'torch-2.10.dist-info/INSTALLER': 'conda' }, workspace.site);
    return workspace;
  });

linuxTest.each([
  ['conda-lock', CONDA_LOCK],
  ['pixi', PIXI],
])("an environment is held to %s's lock", async (_, files) => {
  expect(await (await condaEnvironment(files)).findings('check --only locks,requirements')).toEqual([]);
  expect(await (await condaEnvironment(files, '1.3.2')).findings('check --only requirements')).toEqual([
    'major requirement-unmet zlib',
  ]);
});

test.each([
  [CONDA_LOCK, 'environment.yml', '>=2,<3', '>=2.11', true],
  [CONDA_LOCK, 'environment.yml', '>=2,<3', '>=1', false],
  [CONDA_LOCK, 'environment.yml', '  # [win]', '', true],
  [CONDA_LOCK, 'environment.yml', '# [win]', '# [not linux]', false],
  [CONDA_LOCK, 'environment.yml', '# [win]', '# for services [win]', false],
  [CONDA_LOCK, 'environment.yml', '  - pytorch', '  - pytorch <2\n  - pytorch', false],
  [CONDA_LOCK, 'environment.yml', '  - zlib', '  - pytorch <2\n  - zlib', true],
  [PIXI, 'pixi.toml', '>=2,<3', '>=1', false],
  [PIXI, 'pixi.toml', '>=2,<3', '2.9.*', true],
  [PIXI, 'pixi.toml', 'pytorch = ">=2,<3"', '', true],
  [PIXI, 'pixi.toml', 'dash = ">=2"', 'dash = ">=3"', true],
  [PIXI, 'pixi.toml', '"forge"', '"other"', true],
  [PIXI, 'pixi.toml', 'platforms = [', 'platforms = ["win-64", ', true],
  [PIXI, 'pixi.toml', /$/, '[environments]\ntest = []', true],
])('edit %# of a conda manifest gets its verdict', async (files, file, from, to, isStale) => {
  const workspace = new Workspace(files);
  workspace.edit(file, from, to);
  expect((await workspace.findings('check --only locks')).map((line) => line.split(' ')[1])).toEqual(
    isStale ? ['lock-stale'] : [],
  );
});

// The hashes are those that conda-lock 4.0.2 wrote for these lists.
test.each([
  ['python=3.12\n  - zlib==1.3.1\n  - make', '585a5cc06cda875c517ed5234f1434ef3902f9bc9d167e56ad06041b822237d4'],
  [
    'python=3.12\n  - pip>=24\n  - pip:\n    - idna>=3,<9\n    - Typing_Extensions\n    - requests[socks]',
    '24e528b2fdcaa147caf92b163f4d125a9ae8bd91c61fcd6b19bb0cd1d14ae8b0',
  ],
  [
    'python=3.12\n  - python=3.11\n  - make  # [not win]',
    '70e93bda3c8489b7c9a77267cf5f53637ac0986f8eb5e3c2a61b62c711ba28cc',
  ],
])("conda-lock's hash of list %# proves its lock fresh", async (list, hash) => {
  const workspace = new Workspace({
    'environment.yml': `channels: [conda-forge]\ndependencies:\n  - ${list}\n`,
    'conda-lock.yml': CONDA_LOCK['conda-lock.yml']
      .replace('{}', `{ linux-64: ${hash} }`)
      .replace(/platforms: .*/, 'platforms: [linux-64]'),
  });
  expect(await workspace.report('check --only locks')).toMatchObject({ findings: [], skipped: [] });
});

test("conda's own packages join the snapshot, and drift once", async () => {
  const [before, after] = await Promise.all([condaEnvironment({}, '1.3.1w'), condaEnvironment({}, '1.3.1x')]);
  await before.accept();
  expect((await before.snapshot()).condaPackages).toEqual({
    pytorch: { version: '2.10', build: 'h0_0', provides: ['torch'] },
    zlib: { version: '1.3.1w', build: 'h0_0' },
  });
  expect((await after.report(['check', '--baseline', before.path('.pyguard/default.json')])).findings).toMatchObject([
    { rule: 'package-upgraded', severity: 'minor', subject: 'zlib', before: '1.3.1w', after: '1.3.1x' },
  ]);
});

test("match specs agree with rattler's, which pixi uses", () => {
  const versions = [
    '1',
    '1.2',
    '1.2.0',
    '1.2.3',
    '1.20',
    '1.2a1',
    '1.2.3w',
    '1.2.post1',
    '1.2.dev1',
    '2',
    '1!0.1',
    '2024b',
    '1.2_5',
  ];
  const specs = [
    'a',
    'a 1.2',
    'a=1.2',
    'a==1.2',
    'a 1.2.*',
    'a >=1.2,<2',
    'a >1.2',
    'a <=1.2.3',
    'a !=1.2',
    'a !=1.2.*',
    'a ~=1.2.0',
    'a 1.2|2',
    'a >= 1.2',
    'a >=1.2.3,<2.0a0',
  ];
  const program =
    'import json, sys, rattler as r; v, s = json.load(sys.stdin); print(json.dumps([[r.VersionSpec(r.MatchSpec(t).version or "*").matches(r.Version(x)) for x in v] for t in s]))';
  const theirs = JSON.parse(
    execFileSync(tool('python'), ['-c', program], { input: JSON.stringify([versions, specs]) }).toString(),
  );
  const matching = (fits) =>
    specs.map((spec, i) => `${spec}: ${versions.filter((version, j) => fits(spec, version, i, j)).join(' ')}`);
  expect(matching((spec, version) => matchCondaRange(version, parseMatchSpec(spec).range) === 'yes')).toEqual(
    matching((_, __, i, j) => theirs[i][j]),
  );
});
