import { readdirSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { CLI } from '../../scripts/tools.js';
import { FORMATS } from '../../src/report/formats/format-table.js';
import { runAction } from '../support/action.js';
import { anUpgrade, aReport } from '../support/builders.js';
import { scratch } from '../support/folder.js';
import { GitHub } from '../support/github.js';
import { GitLab } from '../support/gitlab.js';
import { driftedProject } from '../support/launcher.js';
import { posixTest, PYTHON, Workspace } from '../support/workspace.js';

const BASELINE = '.pyguard/default.json';

posixTest('a kill in the middle of a write leaves the old baseline whole', async () => {
  const killer = `const fs = require('fs'), write = fs.writeFileSync;
fs.writeFileSync = (file, text) => (write(file, text.slice(0, 50)), process.kill(process.pid, 'SIGKILL'));`;
  const workspace = await driftedProject({ 'kill.cjs': killer });
  const before = workspace.read(BASELINE);
  expect((await workspace.pyguard('accept', { NODE_OPTIONS: '--require ./kill.cjs' })).signal).toBe('SIGKILL');
  expect(workspace.read(BASELINE)).toBe(before);
});

posixTest('a write that runs out of room leaves the old baseline whole, and nothing beside it', async () => {
  const workspace = await driftedProject();
  const before = workspace.read(BASELINE);
  const result = await workspace.run([
    'sh',
    '-c',
    'trap "" XFSZ; ulimit -f 0; exec "$@"',
    'sh',
    process.execPath,
    CLI,
    'accept',
  ]);
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining('Its old content is untouched') });
  expect([workspace.read(BASELINE), readdirSync(workspace.path('.pyguard'))]).toEqual([before, ['default.json']]);
});

posixTest('an interpreter that hangs ends in a time-out', async () => {
  const workspace = new Workspace({ python: '#!/bin/sh\nexec sleep 60\n' });
  expect(await workspace.pyguard('check --python ./python --timeout 1s')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('did not finish within 1 s'),
  });
});

posixTest('an interpreter that prints without end is stopped at the limit', async () => {
  const workspace = new Workspace({ python: '#!/bin/sh\nexec yes\n' });
  expect(await workspace.pyguard('check --python ./python')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('printed more than 128 MB, the limit'),
  });
});

posixTest('a check needs no temporary folder and no room on the disk, and leaves nothing in that folder', async () => {
  const workspace = await driftedProject();
  const temporary = scratch();
  const usual = await workspace.pyguard('check', { TMPDIR: temporary });
  expect([usual.code, readdirSync(temporary)]).toEqual([1, []]);
  expect(await workspace.pyguard('check', { TMPDIR: workspace.path('absent') })).toEqual(usual);
  for (const blocks of [0, 4]) {
    const limited = ['sh', '-c', `trap "" XFSZ; ulimit -f ${blocks}; exec "$@"`, 'sh', process.execPath, CLI, 'check'];
    expect(await workspace.run(limited)).toEqual(usual);
  }
});

posixTest('output that finds no room is an error with its cause, and a lost note changes no exit code', async () => {
  const workspace = await driftedProject();
  const redirected = (redirection, ...args) =>
    workspace.run([
      'sh',
      '-c',
      `trap "" XFSZ; ulimit -f 0; exec "$@" ${redirection}`,
      'sh',
      process.execPath,
      CLI,
      ...args,
    ]);
  expect(await redirected('>out', 'check')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('pyguard: Could not write to standard output: the limit on file size is reached.'),
  });
  expect((await redirected('2>log', 'check', '--verbose')).code).toBe(1);
  expect((await redirected('2>log', 'chek')).code).toBe(2);
});

posixTest('a command that needs the temporary folder says when it is missing', async () => {
  const workspace = await driftedProject();
  expect(await workspace.pyguard('bisect -- true', { TMPDIR: workspace.path('absent') })).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/Could not use the temporary folder .*absent: it does not exist/),
  });
});

posixTest('a long report reaches a slow reader whole, and one that leaves does not change the verdict', async () => {
  const workspace = await driftedProject({ '.pyguard/config.yml': 'variables: [LONG_*]\n' });
  const variables = Object.fromEntries(Array.from({ length: 600 }, (_, i) => [`LONG_${i}`, 'some text '.repeat(20)]));
  const reader = `import os, subprocess, sys, time
source, sink = os.pipe()
os.set_blocking(sink, False)
child = subprocess.Popen(sys.argv[2:], stdout=sink)
os.close(sink)
with open(source, "rb", 0) as pipe:
    start = pipe.read(1)
    time.sleep(0.1)
    sys.stdout.buffer.write(start + (pipe.read() if sys.argv[1] == "stay" else b""))
sys.exit(child.wait())`;
  const read = (how) =>
    workspace.run([PYTHON, '-c', reader, how, process.execPath, CLI, 'check', '--format', 'json'], variables);
  const whole = await workspace.pyguard('check --format json', variables);
  expect(whole.stdout.length).toBeGreaterThan(200_000);
  expect(await read('stay')).toEqual(whole);
  expect(await read('leave')).toMatchObject({ code: 1, stdout: '{', stderr: '' });
});

test('a code host that hangs ends in a time-out, and the verdict stands', async () => {
  const [workspace, gitlab] = await Promise.all([driftedProject(), new GitLab().start()]);
  gitlab.intercept = () => new Promise(() => undefined);
  expect(await workspace.pyguard('check --comment drift --timeout 1s', gitlab.variables)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no answer within 1 s'),
  });
});

posixTest("a long report passes whole through a shell's pipe", async () => {
  const findings = Array.from({ length: 3000 }, (_, i) => anUpgrade(`package-${i}`));
  const workspace = new Workspace({ 'report.json': JSON.stringify(aReport(findings)) });
  const printed = await workspace.must([
    'sh',
    '-c',
    '"$@" | (sleep 1; cat)',
    'sh',
    process.execPath,
    CLI,
    'merge',
    'report.json',
    '--format',
    'json',
  ]);
  expect(JSON.parse(printed).findings).toHaveLength(3000);
});

test("a check writes nothing to the user's cache folder, and leaves an old one there unread", async () => {
  const workspace = await driftedProject({ 'old-cache/pyguard-code/check/main.js': 'damaged' });
  const first = await workspace.pyguard('check', { XDG_CACHE_HOME: workspace.path('cache') });
  expect([first.code, workspace.has('cache')]).toEqual([1, false]);
  expect(await workspace.pyguard('check', { XDG_CACHE_HOME: workspace.path('old-cache') })).toEqual(first);
  expect(readdirSync(workspace.path('old-cache'), { recursive: true })).toHaveLength(3);
});

test('a planted secret appears in no output, file or comment', async () => {
  const secret = 'hunter2';
  const address = `https://me:${secret}@git.example/lib.git?key=${secret}`;
  const [workspace, github] = await Promise.all([
    Workspace.with(
      [
        'web 1.0',
        {
          name: 'lib',
          version: '1.0',
          requires: [`other @ ${address}`],
          headers: [`Project-URL: Changelog, ${address}`],
        },
      ],
      {
        '.pyguard/config.yml': `variables: ["APP_*"]\nfiles: [.env]\noverrides: [{ subject: lib, severity: major, reason: "see ${address}" }]\n`,
        '.env': `PASSWORD=${secret}\n`,
        'requirements.txt': `--index-url ${address}\nweb\nlib @ git+${address}\n`,
      },
    ),
    new GitHub().start(),
  ]);
  await workspace.accept();
  workspace.write({ '.env': `KEY="a\n${secret}=b"\n` });
  workspace.write(
    {
      'lib-1.0.dist-info/direct_url.json': JSON.stringify({ url: address, vcs_info: { vcs: 'git', commit_id: 'abc' } }),
    },
    workspace.site,
  );
  Object.assign(workspace.variables, {
    APP_TOKEN: secret,
    APP_URL: address,
    APP_DATABASE: `host=db password=${secret}`,
    PYGUARD_TOKEN: secret,
  });

  const action = await runAction(workspace, github);
  const outputs = [action, github.comments];
  const reports = Object.keys(FORMATS).map((format) => `--report=${format}=out/${format}`);
  for (const command of [
    ['check', '--verbose', '--smoke', '--deep', ...reports],
    'config',
    'why lib',
    'restore',
    'snapshot',
    'accept',
  ]) {
    outputs.push(await workspace.pyguard(command));
  }
  outputs.push(workspace.read(BASELINE), ...Object.keys(FORMATS).map((format) => workspace.read(`out/${format}`)));
  expect(github.comments[0].body).toContain('git.example/lib.git');
  expect(JSON.stringify(outputs).match(/.{0,80}hunter2/g)).toBeNull();
});
