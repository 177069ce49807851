// All that is no install for the tests does the same after a hold as without one.
import { join } from 'node:path';
import { tool, TOOLS } from '../../scripts/tools.js';
import { expectUnfeltHold, hold } from '../support/differential.js';
import { jobToHold } from '../support/held-job.js';
import { release } from '../support/moving-project.js';
import { buildWheels, posixTest } from '../support/workspace.js';

/** A build backend that writes which `lib` its build has got. */
const BACKEND = `import glob, lib, shutil
def build_wheel(to, *_, **__):
    open("built-with", "w").write(lib.VERSION)
    [wheel] = glob.glob("*.whl"); shutil.copy(wheel, to); return wheel`;

const HOOKS = `repos: [{ repo: local, hooks: [{ id: tool, name: tool, entry: tool, language: python, always_run: true,
  verbose: true, pass_filenames: false, additional_dependencies: [tool, lib] }] }]`;
const PIP = '.venv/bin/pip -q';

posixTest.each([
  ['a default for PYTHONPATH', 'echo "PASSED ${PYTHONPATH:-src}"; make -s'],
  ['pip wheel and pip download', `${PIP} wheel -w wheels -r requirements.txt; ${PIP} download -d files lib`],
  ['pip install --target', `${PIP} install --no-compile --target vendor lib`],
  ['uv pip compile', 'uv pip compile -q requirements.txt -o compiled.txt'],
  ['requirements through a pipe', `echo lib | uv pip install -q -r -; ${PIP} install -r <(echo other)`],
  [
    'requirements with hashes',
    'uv pip compile -q --generate-hashes requirements.txt -o h.txt; uv pip install -q --require-hashes -r h.txt',
  ],
  ['`uv tool run`', 'uv tool run -q --python python --with lib tool'],
  ['a tool beside the project', 'uv venv -q tools; uv pip install -q --python tools tool lib'],
  ['pip itself', `${PIP} install --force-reinstall --no-compile pip`],
  [
    'pipx',
    `${PIP} install --no-compile pipx; PIPX_HOME=$PWD/.cache/pipx PIPX_DEFAULT_BACKEND=pip .venv/bin/pipx install --force tool --preinstall lib; "$HOME/.local/bin/tool"`,
  ],
  ['python -m build', `${PIP} install --no-compile build; .venv/bin/python -m build --wheel --outdir dist app`],
  ['a hook of pre-commit', 'git init -q; PRE_COMMIT_HOME=$PWD/.cache/hooks pre-commit run'],
  ['an install that a test makes', `PYTEST_CURRENT_TEST=test_it ${PIP} install lib`],
])('%s is left alone', async (_, script) => {
  const { workspace, index, addProgram } = await jobToHold({
    Makefile: 'PYTHONPATH ?= src\nall:\n\techo "PASSED $(PYTHONPATH)"',
    'app/pyproject.toml': '[build-system]\nrequires = ["backend", "lib"]\nbuild-backend = "backend"',
    '.pre-commit-config.yaml': HOOKS,
  });
  workspace.variables.PIP_FIND_LINKS += ` ${join(TOOLS, 'python', 'pip')}`;
  index.release([release('backend', '1.0', [], { code: BACKEND })]);
  buildWheels(['app 1.0 lib'], workspace.path('app'));
  addProgram('pre-commit', tool('pre-commit'));
  await expectUnfeltHold(workspace, script);
});

posixTest.each(['.venv/bin/pip install -q', 'uv pip install -q'])(
  'under `%s`, the project is held and its build is not',
  async (install) => {
    const { workspace, index, sh, versions } = await jobToHold({
      'app/pyproject.toml': '[build-system]\nrequires = ["backend", "lib"]\nbuild-backend = "backend"',
    });
    index.release([release('backend', '1.0', [], { code: BACKEND })]);
    buildWheels(['app 1.0 lib'], workspace.path('app'));
    await hold(workspace);
    await sh(`${install} ./app`);
    expect(await versions('.venv', 'lib')).toBe('has 1.0');
    expect(workspace.read('app/built-with')).toBe('2.0');
  },
);

posixTest('a container that gets the variables of the job, but not its files, is not held', async () => {
  const { workspace } = await jobToHold();
  expect(Object.keys((await hold(workspace)).exported).sort()).toEqual(['PATH', 'PYGUARD_HOLD']);
  await workspace.must(['.venv/bin/pip', 'install', '-q', 'lib'], { PYGUARD_HOLD: '/not/there' });
});
