import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { tool } from '../../scripts/tools.js';
import { scratch } from './folder.js';
import { release } from './moving-project.js';
import { PackageIndex } from './package-index.js';
import { systemProgram } from './programs.js';
import { TOOL_WHEELS } from './tested-project.js';
import { pathWith } from './upstream.js';
import { PYTHON, Workspace } from './workspace.js';

export const TOX_INI = `[tox]
no_package = true
env_list = one, old, lint
[testenv]
deps =
    pytest
    -r requirements.txt
    old: lib<1.1
pass_env = HOME
set_env = FROM_RUNNER = 1
commands = pytest -q
[testenv:lint]
deps =
commands = python -c pass
`;

const TEST = `import os
def test_lib():
    import lib
    assert os.environ["FROM_RUNNER"] and lib.VERSION < "2"
`;

/** A fresh checkout with no environment. Its index has `lib` and `other` up to 1.0, until `release` adds 2.0 of each. */
export async function runnerProject(files, { withToxUv = false } = {}) {
  const index = (await new PackageIndex().start()).release(
    ['0.9', '1.0'].flatMap((version) => [release('lib', version), release('other', version)]),
  );
  const workspace = new Workspace({ 'requirements.txt': 'lib\nother\n', 'test_app.py': TEST, ...files });
  const programs = [
    ...['bash', 'git', 'make', 'sh', 'dirname', 'realpath'].map((name) => [name, systemProgram(name).path]),
    ...['tox', 'nox', 'hatch'].map((name) => [name, tool(name)]),
    ...['python', 'python3'].map((name) => [name, PYTHON]),
  ];
  Object.assign(workspace.variables, {
    PATH: pathWith('uv', ...programs),
    PIP_INDEX_URL: index.simple,
    PIP_FIND_LINKS: TOOL_WHEELS,
    PIP_NO_COMPILE: '0',
    UV_DEFAULT_INDEX: index.simple,
    UV_FIND_LINKS: TOOL_WHEELS,
    HATCH_DATA_DIR: join(workspace.home, 'hatch'),
  });
  const tools = scratch('tox-uv-');
  if (withToxUv) {
    await workspace.must([tool('uv'), 'venv', '--quiet', '--no-project', '--python', PYTHON, tools]);
    await workspace.must([tool('uv'), 'pip', 'install', '--quiet', '--python', tools, 'tox', 'tox-uv']);
  }
  /** The next job starts from nothing, as on a fresh runner. */
  const clean = () => {
    for (const path of ['.tox', '.nox', '.venv', join(workspace.home, 'hatch'), join(workspace.home, '.cache', 'uv')]) {
      rmSync(workspace.path(path), { recursive: true, force: true });
    }
  };
  return {
    workspace,
    index,
    clean,
    tox: withToxUv ? join(tools, 'bin', 'tox') : tool('tox'),
    release() {
      index.release([release('lib', '2.0'), release('other', '2.0')]);
      clean();
    },
  };
}
