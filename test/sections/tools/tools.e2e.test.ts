import { rmSync } from 'node:fs';
import { delimiter, dirname } from 'node:path';
import { expect, test } from '@jest/globals';
import { judgeTool } from '../../../src/sections/tools/judge-tools.js';
import { versionIn } from '../../../src/sections/tools/collect-tool-versions.js';
import { brief, posixTest, WINDOWS, Workspace } from '../../support/workspace.js';

test.each([
  ['git version 2.39.3 (Apple Git-146)', '2.39.3'],
  ['git version 2.43.0.windows.1', '2.43.0'],
  ['gcc (Ubuntu 11.4.0-1ubuntu1~22.04) 11.4.0', '11.4.0'],
  ['GNU Make 4.3\nBuilt for x86_64-pc-linux-gnu', '4.3'],
  ['cmake version 3.28.0-rc1', '3.28.0-rc1'],
  ['Picked up JAVA_TOOL_OPTIONS: -Dx=1.5\nopenjdk version "1.8.0_392"', '1.8.0_392'],
  ['openjdk version "21" 2023-09-19', '21'],
  ['go version go1.21.5 linux/amd64', '1.21.5'],
  ['v20.11.0', '20.11.0'],
  ['Docker version 24.0.7, build afdd53b', '24.0.7'],
  ['OpenSSL 1.1.1w  11 Sep 2023', '1.1.1w'],
  ['ffmpeg version 5.1.4-0+deb12u1 Copyright (c) 2000-2023', '5.1.4'],
  ['ffmpeg version n6.1 Copyright', '6.1'],
  ['ffmpeg version N-112345-gabcdef Copyright\nbuilt with gcc 13.2.0', undefined],
  ['psql (PostgreSQL) 15.4 (Debian 15.4-2.pgdg120+1)', '15.4'],
  ['This is perl 5, version 36, subversion 0 (v5.36.0) built for x86_64-linux-gnu', '5.36.0'],
])('the version in %j is %s', (output, version) => {
  expect(versionIn(output)).toBe(version);
});

test.each([
  ['java', '1.8.0_392', { version: '>=8 <9' }, true],
  ['java', '1.8.0_392', { version: '^1.8' }, true],
  ['java', '1.8.0_392', { version: '>=11' }, false],
  ['openssl', '1.1.1w', { version: '>=1.1.1, <3' }, true],
  ['docker', '20.10.07', { version: '==20.10.7' }, true],
  ['cmake', '3.28.0-rc1', { version: '>=3.28.0' }, false],
  ['black', '24.1.0', { version: '~=24.2', scheme: 'pep440' }, false],
  ['thing', '1.0', { version: '1.0.0', scheme: 'exact' }, false],
])('%s %s against %j is met: %s', (name, version, wanted, isMet) => {
  expect(brief(judgeTool(name, wanted, [{ path: name, version, output: version }]).findings)).toEqual(
    isMet ? [] : [`major tool-unmet ${name}`],
  );
});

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
