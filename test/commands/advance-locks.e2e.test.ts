import { rmSync } from 'node:fs';
import { release } from '../support/moving-project.js';
import { changed, pinsIn, REFRESH, refreshedProject, REFRESHERS, router } from '../support/refreshed-project.js';
import { posixTest, Workspace } from '../support/workspace.js';

const MAIN = ['extra 1.0', 'noise 2.0', 'router 1.1', 'web 1.0'];
const LAYERED = { 'requirements/a-docs.txt': ['router 1.1', 'web 1.0', 'writer 2.0'], 'requirements/base.txt': MAIN };

posixTest.each([
  ['uv', { 'requirements.txt': MAIN, 'uv.lock': [...MAIN, 'writer 2.0'] }],
  ['Poetry', { 'poetry.lock': [...MAIN, 'writer 2.0'] }],
  ['PDM', { 'pdm.lock': [...MAIN, 'writer 2.0'], 'requirements.txt': MAIN }],
  ['pip-tools', LAYERED],
  ['uv pip compile', LAYERED],
])(
  'with %s, the lock moves to everything but an indirect culprit, which goes once a release works',
  async (name, expected) => {
    const { workspace, index } = await refreshedProject(name);
    const files = Object.keys(expected);
    expect(await workspace.report(REFRESH)).toMatchObject({
      code: 0,
      advance: 'moved',
      skipped: [{ reason: 'Not tested, since this job does not install them: writer 2.0.' }],
      findings: expect.arrayContaining([expect.objectContaining({ rule: 'culprit', pin: 'router<1.2' })]),
    });
    expect(Object.fromEntries(files.map((file) => [file, pinsIn(workspace, file)]))).toEqual(expected);
    expect(await changed(workspace)).toEqual(['.pyguard/default.json', ...files]);
    for (const file of files) expect(workspace.read(file)).not.toMatch(/pyguard|<1\.2|--upgrade/);
    if (REFRESHERS[name].check) await workspace.must(REFRESHERS[name].check);
    expect(await workspace.findings()).toEqual([]);

    index.release([router('1.4')]);
    expect(await workspace.report(REFRESH)).toMatchObject({ advance: 'moved', test: { runs: 1 } });
    for (const file of files) expect(pinsIn(workspace, file)).toContain('router 1.4');
  },
  300_000,
);

posixTest('a culprit that is the only news changes nothing, and one that another hides is held too', async () => {
  const { workspace } = await refreshedProject('uv', {
    'check.py': 'import web, noise; assert noise.VERSION == "1.0"',
  });
  await workspace.pyguard(REFRESH);
  expect(pinsIn(workspace, 'uv.lock')).toEqual(['noise 1.0', 'router 1.1', 'web 1.0', 'writer 2.0']);
  await workspace.commit();
  expect([(await workspace.report(REFRESH)).advance, await changed(workspace)]).toEqual(['unchanged', []]);
});

posixTest(
  'young and vulnerable releases stay out, in a group that is not installed too, and so does one that does not install',
  async () => {
    const { workspace, index } = await refreshedProject('uv', { 'check.py': '' });
    index.files.find(({ name, version }) => name === 'writer' && version === '2.0').uploaded = new Date().toISOString();
    index.vulnerabilities['router 1.3'] = [{ id: 'GHSA-1', aliases: [], fixed_in: [] }];
    index.release([release('web', '2.0', ['router'], { files: { 'web-2.0.data/nowhere/x': '' } })]);
    const { findings } = await workspace.report([...REFRESH, '--min-release-age', '7d']);
    expect(pinsIn(workspace, 'uv.lock')).toEqual(['extra 1.0', 'noise 2.0', 'router 1.2', 'web 1.0', 'writer 1.0']);
    expect(findings.filter(({ rule }) => rule === 'held-back').map(({ pin }) => pin)).toEqual([
      'router!=1.3',
      'web<2.0',
      'writer!=2.0',
    ]);
  },
);

posixTest('after a failure of the code, an outage or a signal, the files are as they were', async () => {
  const { workspace, index } = await refreshedProject('uv', { 'check.py': 'raise ValueError' });
  const before = await workspace.snapshot();
  expect(await workspace.report(REFRESH)).toMatchObject({ code: 1, advance: 'failed', test: { blame: 'code' } });
  expect([await changed(workspace), await workspace.snapshot()]).toEqual([[], before]);

  const started = (child) => child.stderr.on('data', (text) => text.includes('waiting\n') && child.kill('SIGTERM'));
  const { code } = await workspace.pyguard(
    ['advance', '--update-lock', '--test', 'echo waiting; sleep 60'],
    {},
    { started },
  );
  expect([code, await changed(workspace)]).toEqual([143, []]);

  index.intercept = () => ({ status: 500 });
  expect(await workspace.pyguard(REFRESH)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('The lock stays as it is, since `uv lock'),
  });
  expect(await changed(workspace)).toEqual([]);
});

posixTest(
  "a member of a uv workspace refreshes the workspace's lock, and installs it where the job has not",
  async () => {
    const { workspace } = await refreshedProject('uv');
    workspace.write({
      'pyproject.toml': `${workspace.read('pyproject.toml')}\n[tool.uv.workspace]\nmembers = ["member"]\n`,
      'member/pyproject.toml':
        '[project]\nname = "member"\nversion = "1"\nrequires-python = ">=3.9"\ndependencies = ["web"]\n',
      'member/check.py': 'import web',
    });
    rmSync(workspace.path('.venv'), { recursive: true });
    expect(await workspace.report([...REFRESH, '--project', 'member'])).toMatchObject({
      code: 0,
      locks: [{ file: '../uv.lock' }],
    });
    expect(pinsIn(workspace, 'uv.lock')).toEqual(expect.arrayContaining(['noise 2.0', 'router 1.1']));
  },
);

posixTest.each(['uv', 'uv pip compile'])(
  "when a bot's refresh with %s is red, one command keeps all its other updates",
  async (name) => {
    const { workspace } = await refreshedProject(name, {
      'check.py': 'import web, noise; assert noise.VERSION == "1.0"',
    });
    const variables = { UV_NO_CACHE: '1' };
    for (const command of REFRESHERS[name].setUp) {
      await workspace.must(/export|pip sync/.test(command.join(' ')) ? command : [...command, '--upgrade'], variables);
    }
    const { findings } = await workspace.report(['check', '--test', 'python check.py']);
    const fixes = findings.filter(({ rule }) => rule === 'culprit').map(({ fix }) => fix);
    expect(fixes).toEqual([fixes[0], fixes[0]]);
    await workspace.must(['sh', '-c', /`(.*?)`/.exec(fixes[0])[1]]);
    const pins = (name === 'uv' ? ['uv.lock', 'requirements.txt'] : Object.keys(LAYERED)).flatMap((file) =>
      pinsIn(workspace, file),
    );
    expect([...new Set(pins)].sort()).toEqual(['noise 1.0', 'router 1.1', 'web 1.0', 'writer 2.0']);
  },
);

const header = (command) =>
  `# This file is autogenerated by pip-compile with Python 3.12\n# by the following command:\n#\n#    ${command}\n`;

posixTest.each([
  [{ 'requirements.txt': 'lib' }, 'no committed lock'],
  [
    { 'requirements.in': '', 'requirements.txt': header('make upgrade') },
    'names `make upgrade`, which PyGuard does not run',
  ],
  [{ 'requirements.in': '', 'requirements.txt': header('pip-compile --pip-args=x') }, 'written with `--pip-args`'],
  [{ Pipfile: '', 'Pipfile.lock': '{"_meta": {"hash": {}, "pipfile-spec": 6}, "default": {}}' }, 'not for Pipenv'],
])('what cannot be refreshed is refused with the reason: %#', async (files, reason) => {
  expect(await new Workspace(files).pyguard(REFRESH)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(reason),
  });
});
