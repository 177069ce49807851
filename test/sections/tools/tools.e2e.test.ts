import { rmSync } from 'node:fs';
import { delimiter, dirname } from 'node:path';
import { expect, test } from '@jest/globals';
import { posixTest, WINDOWS, Workspace } from '../../support/workspace.js';

const printing = (text) => `#!/bin/sh\n${text}\n`;

async function withTools(settings, files = {}) {
  const workspace = await Workspace.with([], { '.pyguard/config.yml': JSON.stringify({ tools: settings }), ...files });
  workspace.variables.PATH = [workspace.path('bin'), workspace.path('later'), workspace.variables.PATH].join(delimiter);
  return workspace;
}

test('real tools are understood without settings', async () => {
  const workspace = await withTools({ git: '>=2', node: '>=20', absent: { os: [WINDOWS ? 'linux' : 'windows'] } });
  workspace.variables.PATH = dirname(process.execPath) + delimiter + workspace.variables.PATH;
  await workspace.accept();
  expect(await workspace.report()).toMatchObject({
    code: 0,
    skipped: [],
    snapshot: { tools: { node: process.versions.node } },
  });
});

posixTest('a change is rated by its major version, and a second copy is information', async () => {
  const workspace = await withTools(
    { a: '*', b: '*', c: '*' },
    { 'bin/a': printing('echo a 1.0'), 'bin/b': printing('echo b 1.0 >&2'), 'bin/c': printing('echo 1.0') },
  );
  await workspace.accept();
  workspace.write({
    'bin/a': printing('echo a 2.0'),
    'bin/b': printing('echo b 1.1'),
    'later/b': printing('echo b 0.9'),
  });
  rmSync(workspace.path('bin/c'));
  expect(await workspace.findings()).toEqual([
    'major tool-changed a',
    'major tool-missing c',
    'minor tool-changed b',
    'info tool-shadowed b',
  ]);
});

posixTest('tables and [tool.cli-tools] are followed, tools get no secret, and one that hangs is stopped', async () => {
  const workspace = await withTools(
    {
      odd: { version: '7', args: ['$(id)'], pattern: 'build (?<version>\\d+)', 'exit-codes': [3] },
      slow: '*',
      mute: '>=1',
    },
    {
      'pyproject.toml':
        '[tool.cli-tools]\nold = { version = ">=2", version_switch = "-V" }\nhere = { schema = "existence" }\nnotepad = { if_os = "win32" }\n',
      'bin/odd': printing(`[ "$1" = '$(id)' ] && [ -z "$PLAIN" ] && echo v1.0 build 7; exit 3`),
      'bin/slow': printing('exec sleep 60'),
      'bin/mute': printing('echo hello'),
      'bin/old': printing('[ "$1" = -V ] && echo 1.9'),
      'bin/here': printing('touch ran'),
    },
  );
  expect(await workspace.report('check --only tools --timeout 2s', { PLAIN: 'hunter2' })).toMatchObject({
    findings: [
      { subject: 'old', after: '1.9' },
      { subject: 'slow', message: expect.stringContaining('within 2 s') },
    ],
    skipped: [{}, { reason: expect.stringContaining('mute') }],
    snapshot: { tools: { odd: '7' } },
  });
  expect(workspace.has('ran')).toBe(false);
});

test.each([
  [{ './evil': '*' }, 'without a folder'],
  [{ git: 'newest' }, 'which is not semver'],
  [{ git: 2 }, 'a range in quotes'],
  [{ git: { pattern: '(' } }, 'a regular expression'],
  [{ git: { args: ['--file=../../x'] } }, 'no path outside the project'],
  [{ git: { versoin: '1' } }, 'Did you mean version?'],
  [{ git: { args: ['help'], pattern: '^([^]+)+\\0' } }, 'did not finish within a second'],
])('the tools %j are refused', async (settings, message) => {
  expect(await (await withTools(settings)).pyguard('check')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});

posixTest('run passes on arguments, signals and the exit code, and stops at the threshold', async () => {
  const workspace = await Workspace.with(['lib 1.0']);
  await workspace.accept();
  const run = (code) => workspace.pyguard(['run', '--', 'python', '-c', code, '--help']);
  expect(await run('import lib, sys; print(sys.argv[1]); sys.exit(7)')).toMatchObject({ code: 7, stdout: '--help\n' });
  expect(
    (
      await run(
        'import os, signal, time; signal.signal(15, lambda *_: os._exit(42)); os.kill(os.getppid(), 15); time.sleep(60)',
      )
    ).code,
  ).toBe(42);
  expect((await run('import os; os.kill(os.getpid(), 9)')).code).toBe(137);
  expect((await workspace.pyguard('run -- absent')).code).toBe(127);
  await workspace.install(['lib 2.0']);
  expect(await run('print("ran")')).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('critical drift'),
  });
});

posixTest("a project's own list is checked against the real tools, and tags choose among them", async () => {
  const [major] = process.versions.node.split('.');
  const workspace = await Workspace.with([], {
    '.tool-versions': `nodejs ${major}\n`,
    '.pyguard/config.yml':
      'tool-files: [.tool-versions]\ntools:\n  node: { tags: [web] }\n  git: { flavor: git version, tags: [base] }',
  });
  await workspace.accept();
  expect(await workspace.findings()).toEqual([]);

  workspace.write({ '.tool-versions': 'nodejs 4.0.0\n' });
  expect([
    await workspace.findings('check --tool-tags web'),
    await workspace.findings('check --tool-tags base'),
  ]).toEqual([['major tool-unmet node'], []]);
  expect(await workspace.accept('--tool-tags base')).toContain('is up to date');
  workspace.edit('.pyguard/config.yml', 'git version', 'OpenJDK');
  expect(await workspace.findings('check --tool-tags base')).toEqual(['major tool-unmet git']);
  expect(await workspace.pyguard('check --tool-tags wbe')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('No tool has the tag wbe'),
  });
});
