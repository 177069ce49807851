import { readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { parse } from 'yaml';
import { tool, TOOLS } from '../../scripts/tools.js';
import { runAction } from '../support/action.js';
import { GitHub } from '../support/github.js';
import { PackageIndex } from '../support/package-index.js';
import { systemProgram } from '../support/programs.js';
import { posixTest, PYTHON, PYTHON_VERSION, Workspace } from '../support/workspace.js';

const PYTEST = { name: 'pytest', version: '9.0', files: { 'pytest/__main__.py': 'import alpha' } };
const MINOR = PYTHON_VERSION.split('.', 2).join('.');
const MANIFEST = `[project]\nname = "app"\nversion = "1"\nrequires-python = "==${MINOR}.*"\ndependencies = ["alpha"]\n[dependency-groups]\ntest = ["pytest"]\n`;
const pipfile = (index) =>
  `[[source]]\nname = "main"\nurl = "${index}"\nverify_ssl = false\n[packages]\nalpha = "*"\n[dev-packages]\npytest = "*"\n[requires]\npython_version = "${MINOR}"\n`;
const REQUIREMENTS = { 'requirements.txt': 'alpha', 'requirements-dev.txt': 'pytest', '.python-version': MINOR };

/** Each project's files, and the command that locks it. */
const PROJECTS = {
  pip: () => [REQUIREMENTS],
  'pylock.toml': () => [
    { 'requirements.in': 'alpha', 'requirements-dev.txt': 'pytest', '.python-version': MINOR },
    `uv pip compile requirements.in -o pylock.toml --python ${PYTHON}`,
  ],
  'pip with hashes': () => [
    { 'requirements.in': 'alpha', '.python-version': MINOR },
    `uv pip compile requirements.in --generate-hashes -o requirements.txt --python ${PYTHON}`,
  ],
  uv: () => [{ 'pyproject.toml': MANIFEST }, 'uv lock'],
  Poetry: (index) => [
    {
      'pyproject.toml': `${MANIFEST}[tool.poetry]\npackage-mode = false\n[[tool.poetry.source]]\nname = "main"\nurl = "${index}"`,
    },
    'poetry lock',
  ],
  PDM: (index) => [
    {
      'pyproject.toml': `${MANIFEST}[tool.pdm]\ndistribution = false\n[[tool.pdm.source]]\nname = "pypi"\nurl = "${index}"\nverify_ssl = false`,
    },
    'pdm lock -G test',
  ],
  Pipenv: (index) => [{ Pipfile: pipfile(index) }, 'pipenv lock'],
  'Pipenv with an ignored lock': (index) => [
    { Pipfile: pipfile(index), '.gitignore': '.venv\nPipfile.lock' },
    'pipenv lock',
  ],
};

/** Runs `init` on the branch `master`, and the steps of its `check` job in a fresh clone. */
async function runStarter(files, lock, variables) {
  const origin = new Workspace({ '.gitignore': '.venv\n.pdm-python', 'tests/test_app.py': '', ...files });
  Object.assign(origin.variables, variables);
  await origin.must(['git', 'init', '--quiet', '--initial-branch', 'master']);
  if (lock) await origin.must([tool(lock.split(' ')[0]), ...lock.split(' ').slice(1)]);
  await origin.pyguard('init');
  await origin.commit();

  const [clone, github] = [new Workspace(), await new GitHub().start()];
  Object.assign(clone.variables, variables);
  await clone.must(['git', 'clone', '--quiet', origin.folder, '.']);
  const workflow = parse(clone.read('.github/workflows/pyguard.yml'));
  let last;
  for (const step of workflow.jobs.check.steps) {
    if (step.run) await clone.must(['bash', '--norc', '-ec', step.run]);
    if (!step.uses?.includes('pyguard')) continue;
    last = await runAction(clone, github, step.with, { event: 'push', payload: {} });
    expect(last).toMatchObject({ code: 0 });
    Object.assign(clone.variables, last.exported);
  }
  return { workflow, report: JSON.parse(readFileSync(last.outputs.report, 'utf8')) };
}

posixTest.each(Object.keys(PROJECTS))('the starter for %s installs, tests and checks a fresh clone', async (name) => {
  // The starter installs the project's tool from the index. There it is a launcher of the real one.
  const tools = ['uv', 'poetry', 'pdm', 'pipenv'].map((script) => ({
    name: script,
    version: '99',
    script,
    code: `import os, sys\ndef main(): os.execv(${JSON.stringify(tool(script))}, [${JSON.stringify(tool(script))}] + sys.argv[1:])`,
  }));
  const index = (await new PackageIndex().start()).release(['alpha 1.0', PYTEST, ...tools]);
  // As after setup-python, the job has a Python that it may install into.
  const job = new Workspace();
  await job.must([PYTHON, '-m', 'venv', '--copies', 'python']);
  const variables = {
    PATH: [job.path('python/bin'), job.variables.PATH].join(delimiter),
    PIP_INDEX_URL: index.simple,
    UV_DEFAULT_INDEX: index.simple,
    PDM_CHECK_UPDATE: '0',
    PIP_FIND_LINKS: join(TOOLS, 'python', 'pip'),
  };

  const [files, lock] = PROJECTS[name](index.simple);
  const { workflow, report } = await runStarter(files, lock, variables);
  expect(workflow.on).toMatchObject({ push: { branches: ['master'] }, merge_group: null });
  expect(workflow.jobs.check.steps[1].with['python-version']).toBe(MINOR);
  expect(report).toMatchObject({ test: { outcome: 'passed' }, snapshot: { packages: { alpha: {} } } });
});

systemProgram('micromamba').test('the starter for conda installs, tests and checks a fresh clone', async () => {
  const files = {
    'environment.yml': 'channels: [conda-forge]\ndependencies: [python=3.12, pytest]',
    'tests/test_app.py': 'def test_app(): pass',
  };
  // conda-forge is reached as this machine reaches it.
  const network = Object.entries(process.env).filter(([name]) =>
    /^(HOME|(CONDA|MAMBA)\w*|SSL_\w+|\w+_CA_BUNDLE|\w+_proxy)$/i.test(name),
  );
  const { report } = await runStarter(files, undefined, Object.fromEntries(network));
  expect(report).toMatchObject({
    test: { outcome: 'passed' },
    snapshot: { python: { version: expect.stringMatching(/^3\.12/) } },
  });
});
