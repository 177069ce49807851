// The CPU time that both parts of `watch` add to a green job, with its hold and the upload of its report.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { ACTION } from '../scripts/tools.js';
import { OFFLINE, prepare, project, pyguard, pythonIn, realProject, target, WEB_STACK, writeFiles } from './harness.js';

const python = pythonIn(realProject());
const folder = project('watched', (path) =>
  writeFiles(path, {
    'requirements.txt': WEB_STACK.join('\n'),
    'test_it.py': 'def test_it(): pass\n',
    '.github/workflows/daily.yml':
      'jobs: { a: { steps: [{ uses: pyguard, with: { mode: advance, workflow: ci.yml } }] } }',
  }),
);
prepare(pyguard(folder, 'accept', '--python', python, '--environment', 'test'));

// It takes any artifact, and knows no repository.
const server = createServer((request, response) => {
  response.writeHead({ PUT: 201, POST: 200 }[request.method ?? ''] ?? 404, { 'content-type': 'application/json' });
  request
    .resume()
    .on('end', () => response.end(JSON.stringify({ ok: true, signed_upload_url: `${url}/a/b/c`, artifact_id: '1' })));
}).listen(0, '127.0.0.1');
await once(server, 'listening');
const url = `http://127.0.0.1:${/** @type {import('node:net').AddressInfo} */ (server.address()).port}`;

/** @type {(command: string[], env: NodeJS.ProcessEnv) => Promise<number>} */
async function cpuSeconds(command, env) {
  const { stdout } = await promisify(execFile)('sh', ['-c', '"$@" && times', 'sh', ...command], { cwd: folder, env });
  if (stdout.includes('::warning')) throw new Error(stdout);
  const ofChildren = stdout.trimEnd().split('\n').at(-1) ?? '';
  return [...ofChildren.matchAll(/(\d+)m([\d.]+)s/g)].reduce((sum, [, m, s]) => sum + Number(m) * 60 + Number(s), 0);
}

/** @type {(file: string) => Record<string, string>} */
const valuesIn = (file) =>
  Object.fromEntries(
    [...readFileSync(file, 'utf8').matchAll(/^(\w+)<<.*\n(.*)/gm)].map(([, name, value]) => [name, value]),
  );

async function watchOnce() {
  const temp = mkdtempSync(join(tmpdir(), 'runner-'));
  const files = ['GITHUB_ENV', 'GITHUB_PATH', 'GITHUB_STATE', 'GITHUB_OUTPUT', 'GITHUB_STEP_SUMMARY'];
  writeFiles(temp, { ...Object.fromEntries(files.map((name) => [name, ''])), 'step.sh': 'python -m pytest -q\n' });
  const claims = Buffer.from('{"scp":"Actions.Results:1:1"}').toString('base64url');
  const env = {
    ...OFFLINE,
    ...Object.fromEntries(files.map((name) => [name, join(temp, name)])),
    ...{ GITHUB_ACTIONS: 'true', GITHUB_JOB: 'test', GITHUB_REPOSITORY: 'acme/app', RUNNER_TEMP: temp },
    ...{ GITHUB_API_URL: url, GITHUB_SERVER_URL: 'http://ci.localhost', INPUT_TOKEN: 'token' },
    ...{ ACTIONS_RESULTS_URL: url, ACTIONS_RUNTIME_TOKEN: `e30.${claims}.x` },
    PATH: [dirname(python), process.env.PATH].join(delimiter),
  };
  const start = await cpuSeconds([process.execPath, ACTION], { ...env, INPUT_MODE: 'watch' });
  const later = { ...env, ...valuesIn(join(temp, 'GITHUB_ENV')) };
  await cpuSeconds(['bash', '-e', join(temp, 'step.sh')], later);
  const ofEnd = { STATE_watch: valuesIn(join(temp, 'GITHUB_STATE')).watch, 'INPUT_JOB-STATUS': 'success' };
  const end = await cpuSeconds([process.execPath, join(dirname(ACTION), 'post.js')], { ...later, ...ofEnd });
  rmSync(temp, { recursive: true });
  return start + end;
}

const times = [];
for (let round = 0; round < 9; round++) times.push(await watchOnce());
server.close();
console.log('\n## Watching a green job\n');
target('both parts of watch, seconds of CPU', times.sort((a, b) => a - b)[4] ?? NaN, 1.5);
