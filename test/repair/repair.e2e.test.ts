// The wiring from real tracebacks, warnings, source distributions and installers to the report.
import { runAction } from '../support/action.js';
import { GitHub } from '../support/github.js';
import { release } from '../support/moving-project.js';
import { sourceDistribution } from '../support/source-distribution.js';
import { culpritsOf, testedProject } from '../support/tested-project.js';
import { posixTest } from '../support/workspace.js';

const WARNING = 'fast() is deprecated. Use `quick` instead.';
const lib = (version, code) => release('lib', version, [], { code });
const [OLD, WARNS, GONE] = [
  lib('1.0', 'def fast(): pass'),
  lib(
    '1.5',
    `import warnings\ndef fast():\n    warnings.warn(${JSON.stringify(WARNING)}, DeprecationWarning, stacklevel=2)`,
  ),
  lib('2.0', 'def quick(): pass'),
];
const FILES = {
  'requirements.txt': 'lib',
  'app.py': 'import lib\ndef tested():\n    lib.fast()\ndef untested():\n    lib.fast()\n',
  'test_app.py': 'import app\ndef test_it():\n    app.tested()\n',
};

posixTest(
  'a culprit has its lines, its change, and both quotations, although the tests hide its warnings',
  async () => {
    const { index, check } = await testedProject({ before: [OLD], after: [GONE], others: [WARNS], files: FILES });
    index.addSource('lib', '2.0', sourceDistribution({ 'NEWS.md': '# 2.0\n- Remove `fast`.\n' }));
    const [culprit] = culpritsOf(await check('pytest -q -W ignore'));
    expect(culprit).toMatchObject({
      sites: [
        { file: 'app.py', line: 3, isTest: false },
        { file: 'app.py', line: 5, untested: true },
      ],
      change: { kind: 'name-removed', name: 'lib.fast' },
      quotes: [
        { source: 'warning', version: '1.5', text: WARNING, file: 'app.py', line: 3 },
        { source: 'changelog', version: '2.0', text: 'Remove `fast`.', file: 'NEWS.md' },
      ],
    });
  },
);

posixTest(
  'a break in test code caps nothing for users, and a damaged source distribution costs only its quotation',
  async () => {
    const files = {
      'requirements.txt': '',
      'pyproject.toml':
        '[project]\nname = "app"\nversion = "1"\ndependencies = ["lib"]\n[dependency-groups]\ndev = ["pytest"]\n',
      'test_app.py': 'from lib import fast\ndef test_it(): pass\n',
    };
    const { workspace, index, check } = await testedProject({ before: [OLD], after: [GONE], files });
    index.addSource('lib', '2.0', Buffer.from('<html>'));
    const report = await check();
    expect(culpritsOf(report)).toMatchObject([
      { testsOnly: true, fix: 'Add `lib<2.0` to `pyproject.toml`, beside pytest.' },
    ]);
    expect(report.skipped).toMatchObject([{ reason: expect.stringContaining('changelog of lib 2.0 is not quoted') }]);
    expect((await workspace.pyguard('bisect -- pytest -q')).stdout).toContain('changelog of lib 2.0 is not quoted');
  },
);

const web = (version, call, more = []) =>
  release('web', version, ['lib', ...more], { code: `import lib\nlib.${call}()` });

posixTest.each(['uv', 'pip'])('with %s, a newer caller is offered together with what it needs', async (installer) => {
  const { check } = await testedProject({
    installer,
    tools: [],
    before: [web('1.0', 'fast'), OLD],
    after: [GONE],
    others: [web('1.1', 'fast'), web('1.2', 'quick', ['helper']), release('helper', '1.0')],
    files: { 'requirements.txt': 'web==1.0', 'check.py': 'import web' },
  });
  expect(culpritsOf(await check('python check.py'))).toMatchObject([
    {
      sites: [
        { file: 'check.py', line: 1 },
        { file: 'web/__init__.py', line: 2, owner: 'web' },
      ],
      upgrade: ['web>=1.2'],
      upgradeFix: 'Change `web==1.0` to `web==1.2` in `requirements.txt`.',
    },
  ]);
});

posixTest('advance tells of a new warning once, from a worker of xdist too, and runs the tests once', async () => {
  const { workspace } = await testedProject({ tools: ['pytest-xdist'], before: [OLD], after: [WARNS], files: FILES });
  const told = async () => {
    const { findings, test, code } = await workspace.report(['advance', '--test', 'pytest -q -n 1']);
    expect({ code, runs: test.runs }).toEqual({ code: 0, runs: 1 });
    return findings.filter(({ rule }) => rule === 'deprecation-new').map(({ message }) => message);
  };
  expect(await told()).toEqual([`lib 1.5 brings a deprecation warning at \`app.py:3\`: “${WARNING}”`]);
  await workspace.install([{ ...WARNS, version: '1.6' }]);
  expect(await told()).toEqual([]);
});

posixTest('the Action annotates each line, and one that is not tested only with a warning', async () => {
  const { workspace } = await testedProject({ before: [OLD], after: [GONE], files: FILES });
  const github = await new GitHub().start();
  const { stdout } = await runAction(
    workspace,
    github,
    { test: 'pytest -q', comment: 'never' },
    { event: 'push', payload: {} },
  );
  expect(stdout).toMatch(
    /^::error .*file=app.py,line=3::lib 2.0 removed `lib.fast`\. Until this line changes: Change `lib`/m,
  );
  expect(stdout).toMatch(/^::warning .*file=app.py,line=5::lib 2.0 removed `lib.fast`\. This use .* is not tested/m);
});
