import { tool } from '../../scripts/tools.js';
import { PackageIndex } from './package-index.js';
import { PYTHON, PYTHON_VERSION, Workspace } from './workspace.js';

const WHEELS = [
  ...[
    'alpha 1.0 shared>=1',
    'shared 1.0',
    'gamma 1.0',
    'tester 1.0 helper',
    'helper 1.0',
    'speed 1.0',
    'winonly 1.0',
    'option 1.0',
  ],
  { name: 'alpha', version: '1.5', requires: ['shared>=1', 'winonly; sys_platform == "nowhere"'] },
  { name: 'beta-lib', version: '2.0', requires: ['speed; extra == "fast"'] },
];

const MINOR = PYTHON_VERSION.split('.', 2).join('.');
const PYPROJECT = `[project]
name = "app"
version = "1.0"
description = "An app"
requires-python = ">=3.9"
dependencies = [
    "alpha>=1.0",
    "beta-lib>=2",
]

[project.optional-dependencies]
more = ["option"]

[dependency-groups]
dev = ["tester"]
`;

type Edit = [name: string, from: string | RegExp, to: string];

const REQUIREMENT_EDITS: Edit[] = [
  ['nothing', /$/, '\n'],
  ['add', '"alpha>=1.0",', '"alpha>=1.0",\n    "gamma",'],
  ['remove', '    "beta-lib>=2",\n', ''],
  ['tighten past the pin', 'alpha>=1.0', 'alpha>=1.0,<1.5'],
  ['tighten around the pin', 'alpha>=1.0', 'alpha>=1.2'],
  ['loosen', 'alpha>=1.0', 'alpha'],
  ['extra', 'beta-lib>=2', 'beta-lib[fast]>=2'],
  ['marker', 'alpha>=1.0', "alpha>=1.0; python_version >= '3.10'"],
  ['marker that always holds', 'alpha>=1.0', "alpha>=1.0; python_version >= '3'"],
  ['reorder', /( {4}"alpha.*\n)( {4}"beta.*\n)/, '$2$1'],
  ['respell a name', 'beta-lib', 'Beta_Lib'],
  ['respace', 'alpha>=1.0', 'alpha >= 1.0.0'],
  ['comment', '"alpha>=1.0",', '"alpha>=1.0",  # why'],
  ['non-ASCII comment', '"alpha>=1.0",', '"alpha>=1.0",  # größer 😀'],
  ['CRLF', /\n/g, '\r\n'],
];

const PYPROJECT_EDITS: Edit[] = [
  ...REQUIREMENT_EDITS,
  ['non-ASCII marker', 'alpha>=1.0', "alpha>=1.0; platform_machine != 'é😀'"],
  ['reformat', /\[\n {4}(.*)\n {4}(.*),\n\]/, '[$1 $2]'],
  ['add to a group', '["tester"]', '["tester", "gamma"]'],
  ['new group', 'dev = [', 'lint = ["gamma"]\ndev = ['],
  ['move to a group', /"option"\]([^]*)"tester"/, ']$1"tester", "option"'],
  ['requires-python', '>=3.9', '>=3.10'],
  ['requires-python respelled', '>=3.9', '>=3.9.0'],
  ['version', 'version = "1.0"', 'version = "1.1"'],
  ['description', 'An app', 'Une appli déployée'],
  ['source', '/simple', '/other'],
];

const uvSetting = (line): Edit => [line, '[tool.uv]', `[tool.uv]\n${line}`];

/** For each tool: a project, its commands to lock, check and install, and edits to its manifest. */
export const LOCKERS = {
  uv: {
    manifest: (index) => [
      'pyproject.toml',
      `${PYPROJECT}\n[tool.uv]\n\n[[tool.uv.index]]\nname = "main"\nurl = "${index}"\ndefault = true\n`,
    ],
    lock: [tool('uv'), 'lock'],
    check: [tool('uv'), 'lock', '--check'],
    sync: [
      [tool('uv'), 'sync', '--no-dev'],
      [tool('uv'), 'sync', '--all-extras'],
      [tool('uv'), 'sync', '--only-group', 'dev'],
    ],
    edits: [
      ...PYPROJECT_EDITS,
      ['empty extra', 'more = [', 'empty = []\nmore = ['],
      ['empty group', 'dev = [', 'empty = []\ndev = ['],
      ['rename the project', '"app"', '"other"'],
      ['pin to an index', /$/, '\n[tool.uv.sources]\nalpha = { index = "main" }\n'],
      ...[
        'package = true',
        'resolution = "lowest"',
        'constraint-dependencies = ["shared<9"]',
        'override-dependencies = ["shared<9"]',
      ].map(uvSetting),
      ...[
        `environments = ["os_name == 'posix'"]`,
        'exclude-newer = "2025-01-01T00:00:00Z"',
        'default-groups = []',
        'default-groups = ["dev"]',
      ].map(uvSetting),
    ],
  },
  Poetry: {
    manifest: (index) => [
      'pyproject.toml',
      `${PYPROJECT}\n[tool.poetry]\npackage-mode = false\n\n[[tool.poetry.source]]\nname = "main"\nurl = "${index}"\n`,
    ],
    lock: [tool('poetry'), 'lock'],
    check: [tool('poetry'), 'check', '--lock'],
    sync: [
      [tool('poetry'), 'sync', '--only', 'main'],
      [tool('poetry'), 'sync', '--all-extras'],
    ],
    edits: PYPROJECT_EDITS,
  },
  PDM: {
    manifest: (index) => [
      'pyproject.toml',
      `${PYPROJECT}\n[tool.pdm]\ndistribution = false\n\n[[tool.pdm.source]]\nname = "pypi"\nurl = "${index}"\n`,
    ],
    lock: [tool('pdm'), 'lock', '--group', ':all'],
    check: [tool('pdm'), 'lock', '--check'],
    sync: [
      [tool('pdm'), 'sync', '--prod'],
      [tool('pdm'), 'sync', '--group', ':all'],
    ],
    edits: PYPROJECT_EDITS,
  },
  Pipenv: {
    manifest: (index) => [
      'Pipfile',
      `[[source]]\nname = "main"\nurl = "${index}"\nverify_ssl = false\n\n[packages]\nalpha = ">=1.0"\nbeta-lib = ">=2"\n\n[dev-packages]\ntester = "*"\n\n[requires]\npython_version = "${MINOR}"\n`,
    ],
    lock: [tool('pipenv'), 'lock'],
    check: [tool('pipenv'), 'verify'],
    sync: [
      [tool('pipenv'), 'sync'],
      [tool('pipenv'), 'sync', '--dev'],
    ],
    edits: [
      ['nothing', /$/, '\n'],
      ['add', '[packages]', '[packages]\ngamma = "*"'],
      ['remove', 'beta-lib = ">=2"\n', ''],
      ['tighten', '">=1.0"', '">=1.2"'],
      ['loosen', '">=1.0"', '"*"'],
      ['extra', '">=2"', '{ version = ">=2", extras = ["fast"] }'],
      ['marker', '">=2"', `{ version = ">=2", markers = "os_name != 'é😀'" }`],
      ['group', '[dev-packages]', '[dev-packages]\ngamma = "*"'],
      ['category', /$/, '\n[docs]\ngamma = "*"\n'],
      ['source', '/simple', '/other'],
      ['Python', /python_version.*/, ''],
      ['reorder', /(alpha.*\n)(beta.*\n)/, '$2$1'],
      ['respell a name', 'beta-lib', 'Beta_Lib'],
      ['quotes', '">=1.0"', "'>=1.0'"],
      ['comment', '[packages]', '[packages]  # größer'],
      ['script', /$/, '\n[scripts]\ntest = "pytest"\n'],
      ['CRLF', /\n/g, '\r\n'],
    ],
  },
  // pip-compile has no check of its own: its verdict is whether compiling again changes a pin.
  'pip-tools': {
    manifest: (index) => ['requirements.in', `--index-url ${index}\nalpha>=1.0\nbeta-lib>=2\n`],
    lock: [tool('pip-compile'), '--no-strip-extras', '--generate-hashes', 'requirements.in'],
    sync: [[tool('uv'), 'pip', 'sync', 'requirements.txt']],
    edits: [
      ...REQUIREMENT_EDITS.filter(
        ([name]) => !['add', 'remove', 'reorder'].includes(name) && !name.includes('comment'),
      ),
      ['add', /$/, 'gamma\n'],
      ['add what is there', /$/, 'shared\n'],
      ['add for another Python', /$/, 'gamma; python_version < "3"\n'],
      ['add for this Python', /$/, 'gamma; python_version > "3"\n'],
      ['remove', 'beta-lib>=2\n', ''],
      ['reorder', /(alpha.*\n)(beta.*\n)/, '$2$1'],
      ['comment', 'alpha>=1.0', '# größer\nalpha>=1.0  # why'],
      ['source', '/simple', '/other'],
    ],
  },
};

/** A project that the real tool has just locked against a loopback index. */
export async function lockedProject(name) {
  const index = (await new PackageIndex().start()).release(WHEELS);
  const [file, text] = LOCKERS[name].manifest(index.simple);
  const workspace = await Workspace.with([], { [file]: text });
  Object.assign(workspace.variables, {
    UV_PYTHON: name === 'uv' ? PYTHON : workspace.python,
    PDM_CHECK_UPDATE: '0',
    PDM_PYTHON: workspace.python,
    PIPENV_VENV_IN_PROJECT: '1',
    PIP_INDEX_URL: index.simple,
  });
  if (name === 'Pipenv') await workspace.must([PYTHON, '-m', 'venv', '.venv']);
  await workspace.must(LOCKERS[name].lock);
  return { workspace, index, file, text };
}
