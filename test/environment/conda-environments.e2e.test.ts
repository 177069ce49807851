import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { TOOLS } from '../../scripts/tools.js';
import { PYTHON, Workspace } from '../support/workspace.js';

const ROOT_PREFIX = join(TOOLS, 'conda');
const NEWEST = join(ROOT_PREFIX, 'envs', 'newest', 'bin', 'python');
const condaTest = existsSync(NEWEST) || process.env.NO_SKIPPED_TESTS ? test : test.skip;

condaTest.each([
  [{ MAMBA_ROOT_PREFIX: ROOT_PREFIX }, 'newest', true],
  [{ CONDA: ROOT_PREFIX }, 'newest', true],
  [{ CONDA: ROOT_PREFIX }, 'other', false],
  [{ CONDA: ROOT_PREFIX, GITHUB_ACTIONS: 'true' }, 'other', true],
  [{ CONDA: ROOT_PREFIX, GITHUB_ACTIONS: 'true', pythonLocation: '/python' }, 'other', false],
])(
  "a conda environment that was never activated is found when it is the job's (%#)",
  async (variables, name, isFound) => {
    const workspace = new Workspace({ 'environment.yml': `name: ${name}\ndependencies: [python]` });
    const { interpreter } = await workspace.report('check', variables);
    expect(interpreter.reason).toBe(isFound ? 'the environment that conda keeps' : 'first on PATH');
  },
);

condaTest.each([
  ['3.15', NEWEST],
  ['an older Python', PYTHON],
])('a .start file is a start-up hook exactly where %s runs it', async (_, python) => {
  const workspace = new Workspace();
  await workspace.must([python, '-m', 'venv', '--without-pip', '.venv']);
  await workspace.accept();
  workspace.write({ 'hook.start': '# A comment.\nhook:run\n', 'hook.py': 'def run(): print("ran")' }, workspace.site);
  const runs = (await workspace.must([workspace.python, '-c', ''])).includes('ran');
  expect([runs, await workspace.findings()]).toEqual(
    python === NEWEST ? [true, ['major startup-hook-added hook.start']] : [false, []],
  );
});
