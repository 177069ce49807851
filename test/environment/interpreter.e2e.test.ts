import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { tool } from '../../scripts/tools.js';
import { posixTest, PYTHON, Workspace } from '../support/workspace.js';

const reason = async (workspace, args, variables) => (await workspace.report(args, variables)).interpreter.reason;

test('the interpreter is chosen in the documented order, and the output says why', async () => {
  const [workspace, bare] = [await Workspace.with([]), new Workspace()];
  const other = (await Workspace.with([])).path('.venv');
  expect(await reason(workspace, ['check', '--python', other], { VIRTUAL_ENV: other })).toBe('from --python');
  expect(await reason(workspace, 'check', { VIRTUAL_ENV: other, UV_PROJECT_ENVIRONMENT: other })).toBe('VIRTUAL_ENV');
  expect(await reason(workspace, 'check', { UV_PROJECT_ENVIRONMENT: other })).toBe('UV_PROJECT_ENVIRONMENT');
  expect(await reason(workspace, 'check', { CONDA_PREFIX: other })).toBe("the project's .venv");
  expect(await reason(bare, 'check', { CONDA_PREFIX: other })).toBe('the active conda environment');
  expect(await reason(bare, 'check', {})).toBe('first on PATH');
  expect((await workspace.pyguard('check')).stdout).toMatch(/Python 3\.\d+\.\d+ at \.venv.* \(the project's \.venv\)/);
});

test.each([
  [
    'Poetry',
    { 'pyproject.toml': '[tool.poetry]\npackage-mode = false\n[tool.poetry.dependencies]\npython = "*"\n' },
    [tool('poetry'), 'install'],
  ],
  ['Pipenv', { Pipfile: '' }, [tool('pipenv'), '--python', PYTHON]],
  ['PDM', { 'pyproject.toml': '[project]\nname = "a"\nversion = "1"\n' }, [tool('pdm'), 'use', '-f', 'elsewhere']],
])('the environment that %s keeps outside .venv is found', async (name, files, command) => {
  const workspace = new Workspace(files);
  await workspace.must([PYTHON, '-m', 'venv', '--without-pip', 'elsewhere']);
  await workspace.must(command, { PDM_CHECK_UPDATE: '0', PIPENV_VENV_IN_PROJECT: '0' });
  expect(await reason(workspace, 'check', {})).toBe(`the environment that ${name} keeps`);
});

test('a missing interpreter is exit 2 with the way out', async () => {
  const workspace = new Workspace();
  expect(await workspace.pyguard('check --python ./nowhere')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/^pyguard: There is no Python interpreter at nowhere \(from --python\).*\n$/),
  });
  expect(await workspace.pyguard('check', { PATH: join(workspace.folder, 'none') })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Found no Python'),
  });
});

posixTest('a program that is not Python, or that hangs, is exit 2', async () => {
  const workspace = new Workspace({
    broken: '#!/bin/sh\necho "no such version" >&2; exit 9',
    hanging: '#!/bin/sh\nexec sleep 600',
  });
  expect((await workspace.pyguard('check --python ./broken')).stderr).toContain('exited with code 9: no such version');
  expect(await workspace.pyguard('check --python ./hanging --timeout 1s')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('did not finish within 1 s'),
  });
});
