import { existsSync, rmSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { condaTool } from '../../../../scripts/tools.js';
import { condaChannel } from '../../../support/conda-channel.js';
import { PackageIndex } from '../../../support/package-index.js';
import { Workspace } from '../../../support/workspace.js';

const PIXI = condaTool('pixi');
const pixiTest = existsSync(PIXI) ? test : test.skip;

const RECORDS = [
  ['python 3.11.9'],
  ['python 3.12.4'],
  ['zlib 1.2'],
  ['zlib 1.3'],
  ['pytorch 2.1 cpu_1', 'python', 'zlib >=1'],
  ['pytorch 2.1 gpu_0', 'python', 'zlib >=1'],
  ['make 4.4'],
  ['cmake 3.30'],
];
const RELEASES = [
  { name: 'web', version: '1.0' },
  { name: 'lib', version: '0.5' },
  {
    name: 'web',
    version: '2.0',
    requires: ['lib>=1', 'old; python_version < "3.12"', 'turbo; extra == "fast"', 'color; sys_platform == "win32"'],
    headers: ['Provides-Extra: fast'],
  },
  { name: 'model', version: '1.0', requires: ['torch>=2'] },
  ...['lib', 'old', 'turbo', 'color', 'lint', 'spare'].map((name) => ({ name, version: '1.0' })),
];

const workspaceTable = (channel) => `channels = ["${channel}"]
platforms = ["linux-64", "win-64"]
conda-pypi-map = { "${channel}" = "names.json" }
# settings`;

const PIXI_TOML = (channel, index) => `[workspace]
${workspaceTable(channel)}

[pypi-options]
index-url = "${index}"

[dependencies]
python = "3.12.*"
pytorch = ">=2,<3"

[target.linux-64.dependencies]
make = "*"

[pypi-dependencies]
web = ">=1"
model = "*"

[feature.check.pypi-dependencies]
lint = "*"

[environments]
check = ["check"]
`;

const add = (heading, line) => [`[${heading}]\n`, `[${heading}]\n${line}\n`];
const setting = (line) => ['# settings', line];

const PIXI_EDITS = {
  'a comment': [/$/, '# note\n'],
  'a task': [/$/, '[tasks]\ntest = "true"\n'],
  'a looser conda range': ['>=2,<3', '>=1'],
  'a conda range that is not met': ['>=2,<3', '>=2.2'],
  'a build that is met': ['">=2,<3"', '{ version = "2.*", build = "cpu*" }'],
  'a build that is not met': ['">=2,<3"', '{ version = "2.*", build = "gpu*" }'],
  'a new conda package': add('dependencies', 'cmake = "*"'),
  'a conda package that is there already': add('dependencies', 'zlib = "*"'),
  'a conda package less': ['make = "*"', ''],
  'a conda package that only the index still asks for': ['pytorch = ">=2,<3"', ''],
  'another Python': ['3.12.*', '3.11.*'],
  'a constraint that is met': [/$/, '[constraints]\nzlib = ">=1.3"\n'],
  'a constraint that is not met': [/$/, '[constraints]\nzlib = "<1.3"\n'],
  'a constraint on what is not there': [/$/, '[constraints]\ncmake = "<3"\n'],
  'a looser index range': ['">=1"', '"*"'],
  'an index range that is not met': ['">=1"', '"<2"'],
  'a new index package': add('pypi-dependencies', 'spare = "*"'),
  'a new index package whose name is part of a conda name': add('pypi-dependencies', 'mak = "*"'),
  'an index package that is there already': add('pypi-dependencies', 'lib = "*"'),
  'an index package that conda provides': add('pypi-dependencies', 'torch = ">=2"'),
  'an index range that conda does not meet': add('pypi-dependencies', 'torch = ">=3"'),
  'an index package less': ['web = ">=1"', ''],
  "a feature's package less": ['lint = "*"', ''],
  'an extra': ['">=1"', '{ version = ">=1", extras = ["fast"] }'],
  'an extra that does not exist': ['">=1"', '{ version = ">=1", extras = ["none"] }'],
  'a package for another Python': add(
    'pypi-dependencies',
    `spare = { version = "*", env-markers = "python_version < '3.12'" }`,
  ),
  'a package for this Python': add(
    'pypi-dependencies',
    `spare = { version = "*", env-markers = "python_version >= '3.12'" }`,
  ),
  'an override that is met': [/$/, '[pypi-options.dependency-overrides]\nweb = ">=2"\n'],
  'an override that is not met': [/$/, '[pypi-options.dependency-overrides]\nlib = ">=2"\n'],
  'a platform more': ['"win-64"]', '"win-64", "osx-arm64"]'],
  'a platform less': [', "win-64"]', ']'],
  'the platforms in another order': ['"linux-64", "win-64"', '"win-64", "linux-64"'],
  'an environment more': [/$/, 'other = ["check"]\n'],
  'an environment less': ['check = ["check"]', ''],
  'a feature that nothing uses': [/$/, '[feature.idle.dependencies]\ncmake = "*"\n'],
  'a solve group in which conda meets what another environment asks of the index': [
    /pytorch = .*([^]*)check = .*/,
    '$1check = { features = ["fit"], solve-group = "all" }\ndefault = { solve-group = "all" }\n[feature.fit.dependencies]\npytorch = "*"',
  ],
  'an environment without the default feature': [
    /$/,
    'bare = { features = ["bare"], no-default-feature = true }\n[feature.bare.dependencies]\ncmake = "*"',
  ],
  'a setting with such an environment': [
    /# settings([^]*)/,
    'channel-priority = "disabled"\nsolve-strategy = "lowest"$1bare = { features = ["bare"], no-default-feature = true }\n[feature.bare.dependencies]\ncmake = "*"',
  ],
  "a feature's own strategy": [/$/, '[feature.check]\nsolve-strategy = "lowest-direct"'],
  "a feature's own platform": [/$/, '[feature.check]\nplatforms = ["linux-64"]'],
  "a feature's own index": [
    /index-url = "(.*)simple"([^]*)/,
    '$&[feature.check.pypi-options]\nextra-index-urls = ["$1other"]',
  ],
  "a package's own index": [
    /index-url = "(.*)simple"([^]*)web = .*/,
    'index-url = "$1simple"$2web = { version = ">=1", index = "$1other" }',
  ],
  "a target's own range": [/$/, '[target.win-64.pypi-dependencies]\nweb = "<2"'],
  "a target's range against the general one": [/$/, '[target.win-64.dependencies]\npython = "3.11.*"'],
  "a family's range against a target's": [
    /$/,
    '[target.unix.dependencies]\nzlib = "1.3.*"\n[target.win.dependencies]\nzlib = "1.2.*"',
  ],
  "an override against the project's own range": [
    /$/,
    '[pypi-options.dependency-overrides]\nmodel = "<2"\nlib = "==0.5"',
  ],
  'a narrow target after a wide one': [
    /$/,
    '[target.unix.dependencies]\nzlib = "1.3.*"\n[target.linux.dependencies]\nzlib = "1.2.*"',
  ],
  'a wide target after a narrow one': [
    'make = "*"',
    'make = "*"\nzlib = "1.3.*"\n[target.unix.dependencies]\nzlib = "1.2.*"',
  ],
  "the workspace's override in an environment without the default feature": [
    /\[pypi-options\]\n(.*)([^]*)/,
    '[workspace.pypi-options]\n$1\ndependency-overrides = { lib = "==0.5" }$2bare = { features = ["bare"], no-default-feature = true }\n[feature.bare]\ndependencies = { python = "*" }\npypi-dependencies = { web = ">=2" }',
  ],
  'an override with an extra': [
    /$/,
    '[pypi-options.dependency-overrides]\nweb = { version = ">=2", extras = ["fast"] }',
  ],
  'a solve group': ['["check"]', '{ features = ["check"], solve-group = "all" }'],
  'the default channel priority': setting('channel-priority = "strict"'),
  'another channel priority': setting('channel-priority = "disabled"'),
  'the default strategy': setting('solve-strategy = "highest"'),
  'another strategy': setting('solve-strategy = "lowest"'),
  'a cut-off after the records': setting('exclude-newer = "2025-01-01"'),
  'a cut-off before the records': setting('exclude-newer = "2024-05-01"'),
  'another index': ['/simple', '/other'],
  'an index more': [/index-url = "(.*)simple"/, '$&\nextra-index-urls = ["$1other"]'],
  'another mode for pre-releases': add('pypi-options', 'prerelease-mode = "allow"'),
};

const PYPROJECT = (channel, index) => `[project]
name = "app"
version = "1"
description = "An app"
requires-python = ">=3.11"
dependencies = ["web>=1"]

[project.optional-dependencies]
more = ["spare"]

[dependency-groups]
check = ["lint"]

[tool.pixi.workspace]
${workspaceTable(channel)}

[tool.pixi.pypi-options]
index-url = "${index}"

[tool.pixi.pypi-dependencies]
app = { path = ".", editable = true }

[tool.pixi.environments]
check = ["check"]
`;

const PYPROJECT_EDITS = {
  'a comment': [/$/, '# note\n'],
  'a description': ['An app', 'The app'],
  'a version': ['version = "1"', 'version = "2"'],
  'a respaced range': ['web>=1', 'Web >= 1'],
  'a looser range': ['web>=1', 'web'],
  'a range that is not met': ['web>=1', 'web<2'],
  'a requirement more': ['"web>=1"', '"web>=1", "lib"'],
  'a requirement less': ['"web>=1"', ''],
  'an extra of a requirement': ['web>=1', 'web[fast]>=1'],
  'a change in an unused extra': ['"spare"', '"spare>=1"'],
  'an extra of the project': ['editable = true', 'editable = true, extras = ["more"]'],
  "a group's looser range": ['"lint"', '"lint>=0.1"'],
  "a group's package less": ['"lint"', ''],
  "a group's package for another Python": ['"lint"', `"lint", "old; python_version < '3.12'"`],
  "a group's package for this Python": ['"lint"', `"lint", "old; python_version >= '3.12'"`],
  'an extra that names another': ['more = ', 'all = ["app[more]"]\nmore = '],
  'a group that names an extra': ['"lint"', '"lint", "app[more]"'],
  'a group that includes another': ['["lint"]', '[{ include-group = "base" }]\nbase = ["lint"]'],
  'an extra as a feature': ['check = ["check"]', 'check = ["check", "more"]'],
  'a requirement with a marker': ['"web>=1"', `"web>=1", "spare~=1.0; os_name == 'nt' and python_version > '3.9'"`],
  "pixi's own Python": [/$/, '[tool.pixi.dependencies]\npython = "3.11.*"'],
  "a group's package twice, once with a marker": ['"lint"', `"lint", "lib<1", "lib; os_name != 'java'"`],
  'a looser Python': ['>=3.11', '>=3.10'],
  'a Python that is not met': ['>=3.11', '>=3.11,<3.12'],
  'an install that is not editable': [', editable = true', ''],
  'the project no longer installed': [/^app = .*/m, ''],
};

/** pixi's verdict and PyGuard's. pixi has given none when it fails for another reason. */
async function verdicts(workspace) {
  const [report, { code, stderr }] = await Promise.all([
    workspace.report('check --only locks'),
    workspace.run([PIXI, 'list', '--locked', '--no-install', '--platform', 'linux-64']),
  ]);
  if (code) expect(stderr).toMatch('not up-to-date');
  return [code ? 'lock-stale' : 'fresh', report.findings[0]?.rule ?? report.skipped[0]?.reason ?? 'fresh'];
}

// The last column holds the edits that pixi calls stale and PyGuard lets pass.
pixiTest.each([
  ['pixi.toml', PIXI_TOML, PIXI_EDITS, ["a package's own index, put back"]],
  ['pyproject.toml', PYPROJECT, PYPROJECT_EDITS, ['an extra that names another']],
])(
  "when %s is edited, locked again and put back, PyGuard's verdicts are pixi's own",
  async (file, manifest, edits, missed) => {
    const index = (await new PackageIndex().start()).release(RELEASES);
    const text = manifest(condaChannel(RECORDS), index.simple);
    const workspace = new Workspace({ [file]: text, 'names.json': '{ "pytorch": "torch" }' });
    await workspace.must([PIXI, 'lock', '--no-install']);
    const locked = workspace.read('pixi.lock');
    const [theirs, ours] = [{}, {}];
    for (const [edit, [from, to]] of Object.entries(edits)) {
      workspace.write({ [file]: text, 'pixi.lock': locked });
      workspace.edit(file, from, to);
      [theirs[edit], ours[edit]] = await verdicts(workspace);
      if (theirs[edit] === 'fresh') continue;
      rmSync(workspace.path('pixi.lock'));
      // Some edits ask for what the channel and the index do not have.
      if ((await workspace.run([PIXI, 'lock', '--no-install'])).code) continue;
      [theirs[`${edit}, locked`], ours[`${edit}, locked`]] = await verdicts(workspace);
      workspace.write({ [file]: text });
      [theirs[`${edit}, put back`], ours[`${edit}, put back`]] = await verdicts(workspace);
    }
    expect(Object.keys(theirs).filter((edit) => ours[edit] !== theirs[edit])).toEqual(missed);
    expect(missed.map((edit) => ours[edit])).toEqual(['fresh']);
    expect(Object.keys(theirs).filter((edit) => edit.endsWith('locked')).length).toBeGreaterThan(10);
  },
);
