import { brief } from '../../support/builders.js';
import { Workspace } from '../../support/workspace.js';

const lib = (version, code = '') => ({ name: 'lib', version, code });

async function smoke(packages, later, variables = {}) {
  const workspace = await Workspace.with([lib('1.0', 'def helper(): pass'), ...packages]);
  await workspace.accept();
  await (typeof later === 'string' ? workspace.uvPip('uninstall', later) : workspace.install([later]));
  const { findings, skipped } = await workspace.report('check --smoke --timeout 3s', variables);
  return { broken: findings.filter(({ rule }) => rule === 'import-broken'), skipped };
}

const user = (code, name = 'user', requires = ['lib']) => ({ name, version: '1.0', requires, code });

test('dependents are imported however far up, and the failure points to the change', async () => {
  const { broken } = await smoke(
    [user('import lib; lib.helper'), user('import user', 'top', ['user']), user('1/0', 'unrelated', [])],
    lib('1.1'),
  );
  expect(brief(broken)).toEqual(['major import-broken top', 'major import-broken user']);
  expect(broken[0].message).toMatch(/AttributeError.*helper.*points to lib, which went from 1\.0 to 1\.1/);
});

test('a removed dependency is a finding, and an optional one that never was there is not', async () => {
  expect((await smoke([user('import lib')], 'lib')).broken).toMatchObject([
    { subject: 'user', message: expect.stringContaining('lib, which was removed') },
  ]);
  const optional =
    'try:\n  import plotting\nexcept ImportError as error:\n  raise ImportError("install the extra") from error';
  expect(await smoke([user(optional)], lib('1.1'))).toMatchObject({
    broken: [],
    skipped: [{ reason: expect.stringContaining('needs `plotting`') }],
  });
});

test('a crash is a finding, and a hang is skipped', async () => {
  const { broken, skipped } = await smoke(
    [user('import os; os._exit(7)'), user('import time; time.sleep(60)', 'slow')],
    lib('1.1'),
  );
  expect(broken).toMatchObject([{ subject: 'user', message: expect.stringContaining('exited with code 7') }]);
  expect(skipped).toMatchObject([{ reason: expect.stringContaining('slow did not finish within 3 s') }]);
});

test('imported code sees no secret, whatever its name', async () => {
  const code = 'import os; raise ValueError([name for name, value in os.environ.items() if "hunter2" in value])';
  const secrets = {
    PLAIN: 'hunter2',
    INPUT_TOKEN: 'hunter2',
    DB_PASSWORD_PATH: 'hunter2',
    CACHE_ROOT: 'https://me:hunter2@cache.example',
  };
  expect((await smoke([], lib('1.1', code), secrets)).broken[0].message).toContain('ValueError: []');
});

describe('a changed package that needs something undeclared', () => {
  const needy = { ...lib('1.1'), files: { 'lib/clean.py': 'import split_off' } };

  test('is a finding when a dependent runs into it', async () => {
    expect((await smoke([user('import lib.clean')], needy)).broken).toMatchObject([
      {
        subject: 'user',
        message: expect.stringMatching(/split_off.*points to lib/),
        fix: expect.stringContaining('lib==1.0'),
      },
    ]);
  });

  test('is skipped when nothing is known to use it', async () => {
    expect(await smoke([], lib('1.1', 'import host'))).toMatchObject({
      broken: [],
      skipped: [{ reason: expect.stringContaining('needs `host`') }],
    });
  });
});

test('plugins are imported when their host is installed', async () => {
  const plugin = (name, group) => ({
    ...user('', name),
    files: {
      [`${name}/plugin.py`]: 'from lib import helper',
      [`${name}-1.0.dist-info/entry_points.txt`]: `[${group}]\nx = ${name}.plugin\n`,
    },
  });
  const { broken } = await smoke(
    ['runner 1.0', plugin('loaded', 'runner11'), plugin('idle', 'absent.plugins')],
    lib('1.1'),
  );
  expect(broken).toMatchObject([{ subject: 'loaded', message: expect.stringContaining('import loaded.plugin') }]);
});

test("the project's own imports are tried, unless they are guarded or only lack settings", async () => {
  const parts = { 'user/config.py': 'from lib import helper', 'user/models.py': 'raise RuntimeError("no settings")' };
  const workspace = await Workspace.with([lib('1.0', 'def helper(): pass'), { ...user(''), files: parts }]);
  await workspace.accept();
  await workspace.install([lib('1.1')]);
  const broken = async (source) => {
    workspace.write({ 'app.py': source });
    return (await workspace.findings('check --smoke')).filter((line) => line.includes('import-broken'));
  };
  expect(await broken('import user.config')).toEqual(['major import-broken user']);
  expect((await workspace.pyguard('check --smoke')).stdout).toMatch(/lib==1\.0`\.\n$/);
  expect(await broken('from lib import helper')).toEqual(['major import-broken lib']);
  expect(await broken('import user.models\ntry:\n  import user.config\nexcept ImportError:\n  pass')).toEqual([]);
});
