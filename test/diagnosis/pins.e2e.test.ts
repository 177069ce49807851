// The first bad release and the pin rest on trials, and the fix harms nothing.
import { rmSync } from 'node:fs';
import { tool } from '../../scripts/tools.js';
import { release } from '../support/moving-project.js';
import { culpritsOf, releases, testedProject } from '../support/tested-project.js';
import { posixTest, PYTHON } from '../support/workspace.js';

/** `lib` went from 1.0 to the last of `versions`, and `check.py` passes with the `good` ones. */
function libProject(versions, good, { files = {}, ...options } = {}) {
  return testedProject({
    tools: [],
    before: releases('lib', '1.0'),
    after: releases('lib', versions.at(-1)),
    others: releases('lib', ...versions.slice(0, -1)),
    files: {
      'requirements.txt': 'lib',
      'check.py': `import lib; assert lib.VERSION in ${JSON.stringify(['1.0', ...good])}`,
      ...files,
    },
    ...options,
  });
}
const culprits = async ({ check }) => culpritsOf(await check('python check.py'));

posixTest("the releases below the project's own raised pin are tried", async () => {
  const project = await libProject(['1.1', '1.2', '1.3'], ['1.1'], {
    files: { 'requirements.txt': 'lib==1.0', 'pyproject.toml': '[project]\nname = "app"\nversion = "1"' },
    prepare: (workspace) => workspace.install(['app 1 lib==1.0']),
  });
  project.workspace.write({ 'requirements.txt': 'lib==1.3' });
  await project.workspace.install(['app 2 lib==1.3']);
  expect(await culprits(project)).toMatchObject([
    { firstBad: '1.2', fix: 'Change `lib==1.3` to `lib==1.1` in `requirements.txt`.' },
  ]);
});

posixTest('a pin admits no release that could not be tried', async () => {
  const project = await libProject(['1.1', '1.2'], []);
  project.index.intercept = ({ path }) => (path.includes('lib-1.1') ? { status: 404 } : undefined);
  const [culprit] = await culprits(project);
  expect([culprit.pin, culprit.firstBad]).toEqual(['lib<1.1', undefined]);
  expect(culprit.message).toContain('1.1 could not be tried');
});

posixTest('among pre-releases, the first bad one is found and all of them are kept out', async () => {
  const project = await libProject(['2.0.dev1', '2.0.dev2', '2.0.dev3'], []);
  expect(await culprits(project)).toMatchObject([{ firstBad: '2.0.dev1', pin: 'lib<2' }]);
});

posixTest('a release that was yanked for another break is not the first bad one', async () => {
  const project = await libProject(['1.1', '1.2', '2.0'], ['1.2']);
  project.index.yank('lib', '1.1', 'broken');
  expect(await culprits(project)).toMatchObject([{ firstBad: '2.0', pin: 'lib<2.0' }]);
});

posixTest('a package that only needs a newer release of the culprit is not blamed', async () => {
  const project = await libProject(['1.5', '2.0'], ['1.5'], {
    before: [release('top', '1.0', ['lib<1.5']), release('lib', '1.0')],
    after: [release('top', '2.0', ['lib>=1.5']), release('lib', '2.0')],
    files: { 'requirements.txt': 'top' },
  });
  expect(await culprits(project)).toMatchObject([{ subject: 'lib', pin: 'lib<2.0' }]);
});

posixTest('the pin goes into the file that brought the culprit', async () => {
  const project = await libProject(['2.0'], [], {
    before: [release('top', '1.0', ['lib']), release('lib', '1.0'), release('other', '1.0')],
    files: { 'requirements.txt': 'other', 'docs/requirements.txt': 'top' },
  });
  expect(await culprits(project)).toMatchObject([{ fix: 'Add `lib<2.0` to `docs/requirements.txt`.' }]);
});

describe.each([
  ['uv', ['lock', '--python', PYTHON], ['lock', '--upgrade'], ['lock', '--check']],
  ['poetry', ['lock'], ['update', '--lock'], ['check', '--lock']],
])('with a lock of %s', (manager, lock, refresh, verify) => {
  async function lockedProject() {
    const project = await libProject(['1.1', '2.0'], ['1.1']);
    const { workspace, index } = project;
    rmSync(workspace.path('requirements.txt'));
    workspace.write({
      'pyproject.toml': `[project]\nname = "app"\nversion = "1"\nrequires-python = ">=3.9"\ndependencies = []
[dependency-groups]\ndev = ["lib>=1.0"]
[tool.poetry]\npackage-mode = false\n[[tool.poetry.source]]\nname = "own"\nurl = "${index.simple}"\n`,
    });
    const run = (words) => workspace.must([tool(manager), ...words]);
    const all = index.files;
    index.files = all.filter(({ version }) => version === '1.0');
    await run(lock);
    await workspace.uvPip('install', 'lib==1.0');
    await workspace.accept();
    index.files = all;
    await workspace.uvPip('install', '--refresh', 'lib==2.0');
    return { ...project, run };
  }

  posixTest('the fix for a refresh changes the lock alone', async () => {
    const { run, ...project } = await lockedProject();
    const { workspace } = project;
    await run([...refresh, '--no-cache']);
    const manifest = workspace.read('pyproject.toml');
    const [{ fix }] = await culprits(project);
    await workspace.must(['/bin/sh', '-ec', /Run `(.*?)`/.exec(fix)[1]], { PATH: `${tool('')}:/usr/bin:/bin` });
    await run(verify);
    expect(workspace.read('pyproject.toml')).toBe(manifest);
    expect(workspace.read(`${manager}.lock`)).toContain('name = "lib"\nversion = "1.1"');
  });

  posixTest('the fix for a raised requirement keeps it in its group', async () => {
    const { run, ...project } = await lockedProject();
    project.workspace.edit('pyproject.toml', 'lib>=1.0', 'lib>=2.0,<3');
    await run([...lock, '--no-cache']);
    expect(await culprits(project)).toMatchObject([
      { fix: `Change \`lib>=2.0,<3\` to \`lib>=1.1,<2.0\` in \`pyproject.toml\` and run \`${manager} lock\`.` },
    ]);
  });
});
