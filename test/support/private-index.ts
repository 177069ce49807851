import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { tool } from '../../scripts/tools.js';
import { Folder } from './folder.js';
import { behindTls } from './tls.js';
import { buildWheels } from './workspace.js';

export const [USER, PASSWORD] = ['builder', 'pa55-w0rd/of@index'];

const running = [];
afterEach(() => running.splice(0).forEach((child) => child.kill()));

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** The real pypiserver with these releases, behind TLS and a password. */
export async function privateIndex(releases) {
  const passwords = new Folder({ htpasswd: `${USER}:{SHA}${createHash('sha1').update(PASSWORD).digest('base64')}\n` });
  const port = await freePort();
  const options = `run --host 127.0.0.1 --port ${port} --disable-fallback --authenticate download,list,update`.split(
    ' ',
  );
  running.push(
    spawn(tool('pypi-server'), [...options, '--passwords', passwords.path('htpasswd'), buildWheels(releases).folder], {
      stdio: 'ignore',
    }),
  );
  const address = `http://127.0.0.1:${port}`;
  while (!(await fetch(`${address}/health`).catch(() => undefined))) await sleep(100);

  const { url, ...rest } = await behindTls(address);
  const simple = `${url}/simple`;
  return { ...rest, simple, withLogin: simple.replace('//', `//${USER}:${encodeURIComponent(PASSWORD)}@`) };
}
