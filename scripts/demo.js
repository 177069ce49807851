// Builds a small real environment offline, accepts it, lets a release break it, and has the bundled CLI find that release.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CLI, executable, ROOT, run, SYSTEM_PYTHON } from './tools.js';

const project = mkdtempSync(join(tmpdir(), 'pyguard-demo-'));
const python = executable(join(project, '.venv'), 'python');
const inherited = Object.entries(process.env).filter(([name]) => !/^(VIRTUAL_ENV|PYGUARD_|PIP_|UV_|PYTHON)/.test(name));
const offline = { PIP_NO_INDEX: '1', PIP_FIND_LINKS: join(project, 'wheels') };
const options = { cwd: project, env: { ...Object.fromEntries(inherited), ...offline } };

/** @type {(wheels: object[]) => void} */
function releaseAndInstall(wheels) {
  run([python, join(ROOT, 'scripts', 'make_wheels.py'), 'wheels'], { ...options, input: JSON.stringify(wheels) });
  const pip = [python, '-m', 'pip', '--disable-pip-version-check', 'install', '--quiet'];
  run([...pip, '--upgrade', '--upgrade-strategy', 'eager', '-r', 'requirements.txt'], { ...options, stdio: 'pipe' });
}

try {
  console.log('Monday: the project installs its requirements and accepts the result.\n\n$ pyguard accept');
  writeFileSync(join(project, 'requirements.txt'), 'demo-web==2.2.2\n');
  writeFileSync(join(project, 'check_app.py'), 'import demo_web\n');
  run([SYSTEM_PYTHON, '-m', 'venv', join(project, '.venv')]);
  releaseAndInstall([
    {
      name: 'demo-web',
      version: '2.2.2',
      requires: ['demo-router>=2.2', 'demo-templates>=3.0'],
      code: 'from demo_router import quote',
    },
    { name: 'demo-router', version: '2.3.7', code: 'def quote(): pass' },
    { name: 'demo-templates', version: '3.1.2' },
  ]);
  run([process.execPath, CLI, 'accept'], options);

  console.log(
    "\nFriday: no file has changed, but two dependencies have new releases.\n\n$ pyguard check --test 'python check_app.py'",
  );
  releaseAndInstall([
    { name: 'demo-router', version: '2.4.0' },
    { name: 'demo-templates', version: '4.0.0' },
  ]);
  const { status } = spawnSync(
    process.execPath,
    [CLI, 'check', '--test', 'python check_app.py', ...process.argv.slice(2)],
    {
      ...options,
      stdio: 'inherit',
    },
  );
  console.log(`\nThe exit code was ${status}.`);
  process.exitCode = status === 1 ? 0 : 1;
} finally {
  rmSync(project, { recursive: true, force: true });
}
