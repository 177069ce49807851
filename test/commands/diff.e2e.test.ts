import { CLI, tool } from '../../scripts/tools.js';
import { brief } from '../support/builders.js';
import { lockedProject, LOCKERS } from '../support/lockers.js';
import { uvProject } from '../support/uv-project.js';
import { posixTest, Workspace } from '../support/workspace.js';

const BASELINE = '.pyguard/default.json';
const stamped = (text) => text.replace(/^/gm, '2026-01-05T10:00:00.1234567Z ');

async function between(before, after) {
  const { findings, skipped } = await new Workspace({ before, after }).report('diff before after');
  return [...brief(findings), ...skipped.map(({ reason }) => reason)];
}

posixTest('all that pip and uv print of an environment equals its baseline, and shows a change', async () => {
  const { workspace, uv } = await uvProject({});
  await workspace.install(['pip 25.0', 'leaf 1.0', 'Dotted.Name 1.0']);
  await workspace.accept();
  const listings = () =>
    Promise.all([
      ...[['list'], ['list', '-v'], ['inspect'], ['list', '--format', 'freeze']].map((args) => workspace.pip(...args)),
      workspace
        .pip('inspect')
        .then((text) => JSON.stringify(Object.fromEntries(Object.entries(JSON.parse(text)).sort()))),
      workspace.pip('freeze').then((text) => text.replace(/^pip==.*\n/m, '')),
      ...['pip list', 'pip freeze', 'pip list --format json'].map(uv),
    ]);
  const baseline = workspace.read(BASELINE);
  const packageFindings = async (text) => (await between(baseline, text)).filter((line) => line.includes(' package-'));
  for (const text of await listings()) expect(await packageFindings(text)).toEqual([]);
  await workspace.install(['leaf 2.0']);
  for (const text of await listings()) expect(await packageFindings(text)).toEqual(['critical package-upgraded leaf']);
});

posixTest("two CI logs give what moved, from pip's lines or from uv's", async () => {
  const { workspace } = await uvProject({});
  const before = await workspace.pip('install', 'top', 'model==1.0');
  await workspace.uvPip('uninstall', 'top', 'leaf', 'model');
  const { stderr } = await workspace.run([tool('uv'), 'pip', 'install', '--color', 'always', 'top', 'model']);
  expect(await between(stamped(`Run pip install\n${before}FAILED test_a`), stamped(stderr))).toEqual([
    'critical package-upgraded model',
    'minor package-added core',
  ]);
});

posixTest('poetry show is read', async () => {
  const { workspace } = await lockedProject('Poetry');
  await workspace.must(LOCKERS.Poetry.sync[0]);
  expect(
    await between(await workspace.must([tool('poetry'), 'show']), 'alpha==1.6\nbeta-lib==2.0\nshared==1.0'),
  ).toEqual(['minor package-upgraded alpha']);
});

test.each([
  [
    'a table',
    (leaf) =>
      `# packages in environment at /env:\n#\n# Name  Version  Build  Channel\n_libgcc_mutex  0.1  main\nleaf  ${leaf}  py_0  conda-forge\nother  ${leaf}  pypi_0  pypi\n`,
  ],
  [
    'JSON',
    (leaf) =>
      JSON.stringify([
        { name: 'leaf', version: leaf, channel: 'conda-forge' },
        { name: 'other', version: leaf, channel: 'pypi' },
      ]),
  ],
  [
    'an export',
    (leaf) => `name: app\ndependencies:\n  - leaf=${leaf}=py_0\n  - pip:\n      - other==${leaf}\nprefix: /env\n`,
  ],
  ['a plain export', (leaf) => `# platform: linux-64\nleaf=${leaf}=py_0\nother=${leaf}=pypi_0\n`],
])("conda's list as %s is read", async (_, listing) => {
  expect(await between(listing('1.0'), listing('1.1'))).toEqual([
    'minor package-upgraded leaf',
    'minor package-upgraded other',
  ]);
  expect(await between(listing('1.0'), 'leaf==1.0\nother==1.0')).toEqual([]);
});

test.each([
  [
    'leaf @ file:///w/leaf-1.0-py3-none-any.whl',
    'leaf @ file:///w/leaf-2.0-py3-none-any.whl',
    'critical package-upgraded leaf',
  ],
  [
    '-e git+https://git.example/l.git@aaaaaaa#egg=leaf',
    '-e git+https://git.example/l.git@bbbbbbb#egg=leaf',
    'major package-source-changed leaf',
  ],
  [
    'leaf @ git+https://git.example/l.git@v1',
    'leaf @ git+https://git.example/l.git@v2',
    'major package-source-changed leaf',
  ],
  [
    'leaf==1.0; os_name == "nt"\nleaf==2.0; os_name != "nt"',
    'leaf==1.1; os_name == "nt"\nleaf==2.0; os_name != "nt"',
    'minor package-upgraded leaf',
  ],
  ['', '-e ./somewhere', 'Line 1 of after does not name its editable package.'],
])('%s against %s', async (before, after, expected) => {
  expect(await between(before, after)).toEqual([expected]);
});

test.each(['  - leaf=1.0=py_0', '-r other.txt', 'a==1.0 b==2.0'])('`%s` is refused with its line', async (line) => {
  expect(await new Workspace({ before: '', after: `ok==1\n${line}` }).pyguard('diff before after')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('after:2:'),
  });
});

posixTest('limits hold for pipes and for long lists', async () => {
  const workspace = new Workspace({ empty: '', long: Array.from({ length: 60_000 }, (_, i) => `p${i}==1`).join('\n') });
  const piped = await workspace.run([
    'sh',
    '-c',
    `head -c 140000000 /dev/zero | '${process.execPath}' '${CLI}' diff empty /dev/stdin`,
  ]);
  expect([piped.stderr, (await workspace.pyguard('diff empty long')).stderr]).toEqual([
    expect.stringContaining('128 MB, the limit'),
    expect.stringContaining('50000 packages, the limit'),
  ]);
});

test("a version in an editable's comment counts, and so does each job of a log", async () => {
  const editable = (version) => `# Editable install with no version control (lib==${version})\n-e /src/lib\n`;
  expect(await between(editable('1.0'), editable('2.0'))).toEqual(['critical package-upgraded lib']);
  const jobs = (first) => `Successfully installed lib-${first}\nSuccessfully installed lib-1.0`;
  expect(await between(jobs('1.0'), jobs('2.0'))).toEqual([
    'critical package-upgraded lib',
    expect.stringContaining('several versions'),
  ]);
});
