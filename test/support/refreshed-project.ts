import { symlinkSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import { tool } from '../../scripts/tools.js';
import { lockContents } from '../../src/project/locks/lock-contents.js';
import { scratch } from './folder.js';
import { release } from './moving-project.js';
import { PackageIndex } from './package-index.js';
import { pathWith } from './upstream.js';
import { PYTHON, Workspace } from './workspace.js';

const PROJECT = `[project]
name = "app"
version = "1.0"
requires-python = ">=3.9"
dependencies = ["web", "noise"]  # a comment

[project.optional-dependencies]
docs = ["writer"]
`;
const LAYERS = { 'requirements/base.in': 'web\nnoise\n', 'requirements/a-docs.in': '-c base.txt\nweb\nwriter\n' };
const compile = (...words) =>
  ['base', 'a-docs'].map((name) => [...words, `requirements/${name}.in`, '-o', `requirements/${name}.txt`]);
const INSTALL_BASE = ['uv', 'pip', 'sync', 'requirements/base.txt'];

/** For each tool: a project, the commands that lock and install it, and its own check. */
export const REFRESHERS = {
  uv: {
    files: (index) => ({ 'pyproject.toml': `${PROJECT}\n[[tool.uv.index]]\nurl = "${index}"\ndefault = true\n` }),
    setUp: [
      ['uv', 'sync'],
      ['uv', 'export', '--quiet', '-o', 'requirements.txt'],
    ],
    check: ['uv', 'lock', '--check'],
  },
  Poetry: {
    files: (index) => ({
      'pyproject.toml': `${PROJECT}\n[tool.poetry]\npackage-mode = false\n\n[[tool.poetry.source]]\nname = "main"\nurl = "${index}"\n`,
    }),
    setUp: [['poetry', 'install']],
    check: ['poetry', 'check', '--lock'],
  },
  'Poetry 1': {
    files: (index) => ({
      'pyproject.toml': `[tool.poetry]\nname = "app"\nversion = "1"\ndescription = ""\nauthors = []
[tool.poetry.dependencies]\npython = "^3.9"\nweb = "*"\nnoise = "*"\n[[tool.poetry.source]]\nname = "main"\nurl = "${index}"\npriority = "default"\n`,
    }),
    setUp: [['poetry', 'install', '--no-root']],
  },
  PDM: {
    files: (index) => ({
      'pyproject.toml': `${PROJECT}\n[tool.pdm]\ndistribution = false\n\n[[tool.pdm.source]]\nname = "pypi"\nurl = "${index}"\n`,
    }),
    setUp: [
      ['pdm', 'lock', '--group', ':all'],
      ['pdm', 'sync', '--prod'],
      ['pdm', 'export', '--prod', '-o', 'requirements.txt'],
    ],
    check: ['pdm', 'lock', '--check'],
  },
  'pip-tools': {
    files: () => LAYERS,
    setUp: [...compile('pip-compile', '--no-emit-index-url', '--generate-hashes'), INSTALL_BASE],
  },
  'uv pip compile': { files: () => LAYERS, setUp: [...compile('uv', 'pip', 'compile'), INSTALL_BASE] },
};

export const router = (version) =>
  release('router', version, [], { code: ['1.2', '1.3'].includes(version) ? '' : 'def route(): pass' });

function onlyProgram(path) {
  const folder = scratch('bin-');
  symlinkSync(path, join(folder, basename(path)));
  return folder;
}

/** A committed lock from before `router` 1.2, which `web` brings in and cannot work with. `noise` 2.0 needs `extra`. */
export async function refreshedProject(name, files = {}, otherPrograms = []) {
  const index = (await new PackageIndex().start()).release([
    release('web', '1.0', ['router>=1'], { code: 'from router import route' }),
    router('1.0'),
    release('noise', '1.0'),
    release('writer', '1.0'),
  ]);
  const workspace = await Workspace.with([], {
    '.gitignore': '.venv\n.pdm-python\n__pycache__\n',
    'check.py': 'import web, noise',
    ...REFRESHERS[name].files(index.simple),
    ...files,
  });
  const tools = pathWith('uv', ...['poetry', 'pdm', 'pip-compile'].map((program) => [program, tool(program)]));
  Object.assign(workspace.variables, {
    PATH: [...otherPrograms.map(onlyProgram), tools, workspace.variables.PATH].join(delimiter),
    PDM_CHECK_UPDATE: '0',
    POETRY_VIRTUALENVS_IN_PROJECT: 'true',
    PDM_PYTHON: workspace.python,
    PIP_INDEX_URL: index.simple,
    UV_DEFAULT_INDEX: index.simple,
    UV_INDEX_URL: index.simple,
    UV_HTTP_RETRIES: '0',
    ...(name === 'uv' && { UV_PYTHON: PYTHON }),
  });
  for (const command of REFRESHERS[name].setUp) await workspace.must(command);
  await workspace.accept();
  await workspace.commit();
  index.release(
    [...['1.1', '1.2', '1.3'].map(router), release('noise', '2.0', ['extra']), 'extra 1.0', 'writer 2.0'],
    '2024-06-01T00:00:00Z',
  );
  return { workspace, index };
}

export const REFRESH = ['advance', '--update-lock', '--test', 'python check.py'];

export const pinsIn = (workspace, file) =>
  lockContents(workspace.read(file), file).releases.flatMap(({ name, version }) =>
    name === 'app' ? [] : `${name} ${version}`,
  );

/** The files that differ from the commit, untracked ones too. */
export const changed = async (workspace) => (await workspace.must(['git', 'status', '--short'])).match(/\S+$/gm) ?? [];
