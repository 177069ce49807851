// What it costs to name the lines, the change, the quotations and a newer caller, against a build that names none.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, tool } from '../scripts/tools.js';
import {
  compare,
  earlierRelease,
  OFFLINE,
  prepare,
  project,
  pyguard,
  pythonIn,
  target,
  writeFiles,
} from './harness.js';
import { BREAKS, brokenCheckout, variablesOn } from './public-breaks.js';

/** @typedef {import('./harness.js').Case} Case */

const WITHOUT_REPAIRS = join(earlierRelease('c025c6f'), 'dist', 'cli', 'index.js');

/** @type {(item: Case) => { runs: number, wholeRuns: number }} */
function runsOf({ command: [file = '', ...args], cwd, env }) {
  return JSON.parse(spawnSync(file, args, { cwd, env, encoding: 'utf8' }).stdout).test;
}

const CASES = {
  lemon: false,
  'flask-language': false,
  'django-rest-marshmallow': false,
  apispec: false,
  'pytest72-py': true,
};
for (const item of BREAKS.filter(({ name }) => name in CASES)) {
  const folder = brokenCheckout(item);
  const check = pyguard(folder, 'check', '--build-sdists', '--format', 'json', '--test', item.command);
  const now = { ...check, name: 'with the repair', env: variablesOn(folder, item.date_after), code: 1 };
  const then = { ...now, name: 'without it', command: now.command.with(1, WITHOUT_REPAIRS) };
  const of = compare(item.name, [then, now], 3);
  const [before, after] = [runsOf(then), runsOf(now)];
  if (CASES[/** @type {keyof typeof CASES} */ (item.name)]) {
    target('more whole runs, with a caller to upgrade', after.wholeRuns - before.wholeRuns, 1);
  } else {
    target('time / without the repair', of(now).ms / of(then).ms, 1.2);
    target('more runs of the failed test', after.runs - before.runs, 1);
  }
}

const PACK = `
import io, os, sys, tarfile
with tarfile.open(sys.argv[1], "w:gz", compresslevel=1) as archive:
    files = [(f"data/{index}", os.urandom(1 << 20)) for index in range(int(sys.argv[2]))]
    for name, data in [*files, ("NEWS", b"# 2.0\\n- Remove old_name.")]:
        entry = tarfile.TarInfo("lib-2.0/" + name)
        entry.size = len(data)
        archive.addfile(entry, io.BytesIO(data))
`;
/** Serves the folder `index` on loopback while the rest of its command line runs. */
const SERVE = `
import functools, http.server, os, subprocess, sys, threading
handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory="index")
server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler)
threading.Thread(target=server.serve_forever, daemon=True).start()
index = f"http://127.0.0.1:{server.server_port}"
done = subprocess.run(sys.argv[1:], env=dict(os.environ, UV_DEFAULT_INDEX=index, PIP_INDEX_URL=index), capture_output=True)
sys.exit(b"Remove old_name." not in done.stdout)
`;

/** @type {(megabytes: number) => Case} */
function withArchiveOf(megabytes) {
  const folder = project(`source-${megabytes}`, (path) => {
    const files = join(path, 'index', 'lib');
    const specs = [
      { name: 'lib', version: '1.0', code: 'old_name = 1' },
      { name: 'lib', version: '2.0' },
    ];
    mkdirSync(files, { recursive: true });
    writeFiles(path, { 'requirements.txt': 'lib', 'check.py': 'from lib import old_name' });
    execFileSync(tool('python'), [join(ROOT, 'scripts', 'make_wheels.py'), files], { input: JSON.stringify(specs) });
    execFileSync(tool('python'), ['-c', PACK, join(files, 'lib-2.0.tar.gz'), String(megabytes)]);
    execFileSync(tool('uv'), ['venv', '--quiet', '--no-project', '--python', tool('python')], { cwd: path });
    for (const { version } of specs) {
      execFileSync(tool('uv'), [
        'pip',
        'install',
        '--quiet',
        '--python',
        pythonIn(path),
        join(files, `lib-${version}-py3-none-any.whl`),
      ]);
      if (version === '1.0') prepare(pyguard(path, 'accept'));
    }
  });
  const { command } = pyguard(folder, 'check', '--test', 'python check.py');
  const env = { ...OFFLINE, PATH: variablesOn(folder, '').PATH };
  return {
    name: `a source distribution of ${megabytes} MB`,
    command: [tool('python'), '-c', SERVE, ...command],
    cwd: folder,
    env,
  };
}

const [small, large] = [withArchiveOf(10), withArchiveOf(100)];
const of = compare('Quoting a changelog', [withArchiveOf(1), small, large], 3);
target('memory, with ten times the size', of(large).mb / of(small).mb, 1.2);
