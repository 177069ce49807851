import { delimiter, dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { tool } from '../../scripts/tools.js';
import { splitWords } from '../../src/io/shell-words.js';
import { buildLauncher, exportedRepository, LOCAL_WHEELS } from '../support/launcher.js';
import { connectMcp } from '../support/mcp-client.js';
import { release } from '../support/moving-project.js';
import { PackageIndex } from '../support/package-index.js';
import { pathWith } from '../support/upstream.js';
import { posixTest, Workspace } from '../support/workspace.js';

const wheel = buildLauncher();

/** A project with real pytest, whose `router` has broken a test. PyGuard was installed after the baseline was taken. */
async function project(source = wheel) {
  const router = (version) => release('router', version, [], { code: version < '2' ? 'def route(): pass' : '' });
  const index = (await new PackageIndex().start()).release([router('1.0'), router('2.0'), 'noise 1.0', 'noise 9.0']);
  const workspace = await Workspace.with([router('1.0'), 'noise 1.0'], {
    'test_app.py': 'import router\ndef test_route(): router.route()\ndef test_other(): pass',
  });
  const install = (...names) =>
    workspace.must([tool('uv'), 'pip', 'install', '--python', workspace.python, '--no-index', ...names], LOCAL_WHEELS);
  await install('pytest', 'pytest-xdist');
  await workspace.accept();
  await install(source);
  Object.assign(workspace.variables, {
    PATH: [dirname(workspace.python), pathWith('uv')].join(delimiter),
    PIP_INDEX_URL: index.simple,
  });
  const pytest = (...args) => workspace.run(['pytest', ...args]);
  return { workspace, pytest, drift: () => workspace.install([router('2.0'), 'noise 9.0']) };
}

posixTest.each([[[]], [['-n', '2']]])(
  'with %j, it checks once, lists the suspects, and its bisect line works',
  async (flags) => {
    const { workspace, pytest, drift } = await project();
    const clean = await pytest('--pyguard', ...flags);
    expect([clean.code, clean.stdout.match(/PyGuard.*/g)]).toEqual([0, ['PyGuard: all clear in default']]);

    await drift();
    const { code, stdout } = await pytest('--pyguard', ...flags);
    expect([code, stdout.match(/^ {2}\w+ went from/gm)]).toEqual([1, ['  router went from', '  noise went from']]);
    const line = /^ {2}(pyguard bisect .*)/m.exec(stdout)[1];
    expect(await workspace.must(splitWords(line), { PYTEST_ADDOPTS: '--pyguard' })).toContain('router<2.0');
  },
);

posixTest(
  'a failing check fails the run, the tests run although the check cannot, and without the flag nothing happens',
  async () => {
    const { workspace, pytest, drift } = await project();
    await drift();
    expect(await pytest('--pyguard', '-k', 'other')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/noise went from 1\.0 to 9\.0[^]*1 passed/),
    });
    workspace.write({
      '.pyguard/config.yml': 'fail-on: mayor',
      'test_app.py': 'import sys\ndef test_idle(): assert "pyguard_ci.pytest_check" not in sys.modules',
    });
    expect(await pytest('--pyguard')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('Did you mean major?'),
    });
    workspace.write({
      '.pyguard/config.yml': '',
      '.pyguard/default.json': '{',
      'test_more.py': 'def test_more(): pass',
    });
    expect(await pytest('--pyguard', 'test_more.py')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/cut off[^]*1 passed/),
    });
    expect(await pytest()).toMatchObject({ code: 0, stdout: expect.not.stringContaining('PyGuard') });
  },
);

posixTest.each(['the wheel', 'a git URL'])(
  'installed from %s, the plugin, `check --test` and `mcp` work',
  async (kind) => {
    const source =
      kind === 'the wheel' ? wheel : `git+${pathToFileURL((await exportedRepository()).folder)}#subdirectory=python`;
    const { workspace, pytest, drift } = await project(source);
    await drift();
    expect((await pytest('--pyguard')).stdout).toContain('router went from');
    const { stdout } = await workspace.run(['pyguard', 'check', '--test', 'pytest -q --pyguard', '--format', 'json']);
    expect(JSON.parse(stdout).findings[0]).toMatchObject({ rule: 'culprit', subject: 'router' });
    const { call } = await connectMcp(workspace, ['pyguard']);
    expect((await call('why', { package: 'router' })).structuredContent.change.after).toBe('2.0');
  },
);
