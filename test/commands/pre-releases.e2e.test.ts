import { parse } from 'yaml';
import { tool } from '../../scripts/tools.js';
import { runAction } from '../support/action.js';
import { GitHub } from '../support/github.js';
import { movedProject, release } from '../support/moving-project.js';
import { posixTest, Workspace } from '../support/workspace.js';

const nightly = (options) =>
  movedProject({
    before: [release('lib', '1.0'), release('other', '1.0')],
    after: [release('lib', '2.0.dev3'), release('other', '1.1')],
    files: { 'requirements.txt': 'lib\nother', 'check.py': 'import lib; assert lib.VERSION == "1.0"' },
    ...options,
  });

posixTest.each([{ mode: 'advance' }, { issue: 'true' }])(
  'with %j, a pre-release gets its culprit and a report for upstream in an issue, and the baseline stays',
  async (inputs) => {
    const [{ workspace }, github] = await Promise.all([nightly(), new GitHub().start()]);
    const baseline = workspace.read('.pyguard/default.json');
    const run = (test) => runAction(workspace, github, { ...inputs, test }, { event: 'schedule', payload: {} });
    expect((await run('python check.py')).code).toBe(1);
    expect(github.issues[0].body).toMatch(/lib 2\.0\.dev3 broke[^]*A report for the maintainers of lib/);
    expect(github.issues[0].body).not.toContain('default.json');
    expect([
      (await run('python -c "import lib"')).code,
      github.issues[0].state,
      workspace.read('.pyguard/default.json'),
    ]).toEqual([0, 'closed', baseline]);
  },
);

posixTest('a pre-release that the project asks for goes into the baseline', async () => {
  const { workspace } = await nightly({ files: { 'check.py': '' } });
  workspace.write({ 'requirements.txt': 'lib>=2.0.dev0' });
  expect((await workspace.report(['advance', '--test', 'python check.py'])).advance).toBe('moved');
});

posixTest.each([
  ['installed', '2.0.dev3', { before: [release('lib', '1.0')] }],
  [
    "baseline's",
    '2.0.dev1',
    {
      before: [release('lib', '2.0.dev1')],
      files: { 'requirements.txt': 'lib', 'check.py': 'import lib; assert lib.VERSION < "2.0.dev2"' },
    },
  ],
])('the %s nightly build is said to be gone from its index', async (_, gone, options) => {
  const { workspace, index } = await nightly(options);
  index.files = index.files.filter(({ version }) => version !== gone);
  expect((await workspace.pyguard(['check', '--test', 'python check.py'])).stdout).toContain(
    `lib ${gone} is a nightly build that is gone`,
  );
});

const JOB =
  'on: pull_request\njobs:\n  test:\n    runs-on: ubuntu-24.04\n    steps:\n      - run: pip install .\n      - run: pytest\n';

test.each([{ '.github/workflows/ci.yml': JOB }, {}])(
  'init writes that job, without a hold, for the files %j',
  async (files) => {
    const workspace = new Workspace({ 'requirements.txt': 'pytest', 'test_app.py': '', ...files });
    await workspace.pyguard('init --apply');
    await workspace.pyguard('init --pre-releases');
    const file = '.github/workflows/pyguard-pre-releases.yml';
    await workspace.must([tool('actionlint'), file]);
    const { env, jobs } = parse(workspace.read(file));
    expect([env ?? jobs.advance.env, workspace.read(file).match(/mode: \w+|contents: write|environment: .*/g)]).toEqual(
      [{ PIP_PRE: '1', UV_PRERELEASE: 'allow' }, ['mode: merge', 'environment: pre-releases']],
    );
  },
);
