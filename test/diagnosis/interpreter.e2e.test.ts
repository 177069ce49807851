import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { tool, TOOLS } from '../../scripts/tools.js';
import { movedProject, release } from '../support/moving-project.js';
import { culpritsOf, failureOf } from '../support/tested-project.js';

const [OLD, NEW] = ['3.12.10', '3.12.11'];
const installation = (version) => join(TOOLS, 'conda', 'pythons', version);
const withPythons = existsSync(installation(OLD)) || process.env.NO_SKIPPED_TESTS ? test : test.skip;
const NEEDS_OLD_PYTHON = `import platform; assert platform.python_version() == "${OLD}"`;

/** Python and `lib` have both moved since the baseline. `place` is where the earlier Python is, from the home folder. */
async function check(code, place, variables = () => ({})) {
  const useVersion = (workspace, version) =>
    workspace.must([tool('uv'), 'venv', '--clear', '--python', join(installation(version), 'bin/python'), '.venv']);
  const { workspace } = await movedProject({
    before: [release('lib', '1.0')],
    after: [],
    others: [release('lib', '2.0')],
    files: { 'requirements.txt': 'lib', 'check.py': code },
    prepare: (fresh) => useVersion(fresh, OLD),
  });
  await useVersion(workspace, NEW);
  await workspace.install([release('lib', '2.0')]);
  if (place) {
    mkdirSync(dirname(join(workspace.home, place)), { recursive: true });
    symlinkSync(installation(OLD), join(workspace.home, place));
  }
  return workspace.report(['check', '--test', 'python check.py'], variables(workspace.home));
}

withPythons.each([
  [
    `cache/Python/${OLD}/x64`,
    (home) => ({ RUNNER_TOOL_CACHE: join(home, 'cache'), LD_LIBRARY_PATH: join(installation(NEW), 'lib') }),
  ],
  [`.local/share/uv/python/cpython-${OLD}-linux-x86_64-gnu`, undefined],
  [`.pyenv/versions/${OLD}`, undefined],
])("with the baseline's Python in %s, it can be the culprit", async (place, variables) => {
  const report = await check(NEEDS_OLD_PYTHON, place, variables);
  expect([report.test.blame, culpritsOf(report)]).toMatchObject([
    'dependencies',
    [{ subject: 'python', before: OLD, after: NEW, fix: expect.stringContaining(`python-version: '${OLD}'`) }],
  ]);
});

withPythons('a package is still found beside it, and the code can be blamed', async () => {
  const place = `.pyenv/versions/${OLD}`;
  const report = await check('import lib; assert lib.VERSION == "1.0"', place);
  expect([culpritsOf(report).map(({ pin }) => pin), report.baseline.patch ?? '']).toEqual([
    ['lib<2.0'],
    expect.not.stringContaining('"python": { "version"'),
  ]);
  expect((await check('raise ValueError', place)).test.blame).toBe('code');
});

withPythons('without it on the machine, the verdict stays open', async () => {
  expect(failureOf(await check(NEEDS_OLD_PYTHON)).message).toContain('No trial can take back the change of python');
});
