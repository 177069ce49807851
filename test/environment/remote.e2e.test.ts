import { spawn } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { expect } from '@jest/globals';
import { systemProgram } from '../support/programs.js';
import { posixTest, Workspace } from '../support/workspace.js';

const sshd = systemProgram('sshd');

async function freePort() {
  const server = createServer();
  await new Promise((done) => server.listen(0, '127.0.0.1', done));
  const { port } = server.address();
  await new Promise((done) => server.close(done));
  return port;
}

sshd.test("through a real sshd, the snapshot is the other side's, variables included", async () => {
  const [far, port] = await Promise.all([Workspace.with(['router 1.0']), freePort()]);
  for (const key of ['host', 'user']) await far.must(['ssh-keygen', '-q', '-t', 'ed25519', '-N', '', '-f', key]);
  const config = [
    `ListenAddress 127.0.0.1:${port}`,
    `HostKey ${far.path('host')}`,
    `AuthorizedKeysFile ${far.path('user.pub')}`,
    'StrictModes no',
    'PidFile none',
    'SetEnv APP_MODE=far APP_TOKEN=hunter2',
  ];
  far.write({ 'sshd.conf': config.join('\n') });
  if (process.getuid() === 0) mkdirSync('/run/sshd', { recursive: true });
  const server = spawn(sshd.path, ['-D', '-e', '-f', far.path('sshd.conf')]);
  try {
    await new Promise((ready, fail) => {
      server.stderr.on('data', (text) => String(text).includes('listening') && ready());
      server.on('exit', (code) => fail(new Error(`sshd exited with ${code}`)));
    });
    const near = new Workspace({ '.pyguard/config.yml': 'variables: ["APP_*"]\npython: .venv\n' });
    const ssh = `ssh -F none -p ${port} -i '${far.path('user')}' -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null 127.0.0.1`;
    const flags = ['--remote', ssh, '--python', far.path('.venv')];
    await near.accept(flags, { APP_MODE: 'near' });
    expect(JSON.parse(near.read('.pyguard/default.json'))).toEqual({
      ...(await far.snapshot()),
      variables: { APP_MODE: 'far', APP_TOKEN: true },
    });
    await far.install(['router 2.0']);
    expect(await near.findings(['check', ...flags])).toEqual(['critical package-upgraded router']);
  } finally {
    server.kill();
  }
});

posixTest('python is tried where there is no python3', async () => {
  const workspace = await Workspace.with(['router 1.0']);
  rmSync(workspace.path('.venv/bin/python3'));
  const remote = `env -i PATH=${workspace.path('.venv/bin')}`;
  expect(Object.keys((await new Workspace().snapshot(['--remote', remote])).packages)).toEqual(['router']);
});

posixTest.each([
  ["sh -c 'exec sleep 60' hunter2", 'did not finish within 1 s'],
  ["sh -c 'true' hunter2", 'must pass on standard input'],
  ["sh 'hunter2", 'every quote closed'],
])('--remote "%s" ends in a clear error that does not show the command', async (remote, message) => {
  const { code, stderr } = await new Workspace().pyguard(['check', '--timeout', '1s', '--remote', remote]);
  expect([code, stderr.includes('hunter2'), stderr]).toEqual([2, false, expect.stringContaining(message)]);
});
