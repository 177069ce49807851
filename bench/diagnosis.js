import { rmSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { executable, tool } from '../scripts/tools.js';
import { compare, OFFLINE, peer, prepare, project, pyguard, target, WEB_STACK, writeFiles } from './harness.js';

// A month in which click 8.2.0 broke typer 0.15.2, among the releases that a web stack had besides.
const [BEFORE, AFTER] = ['2025-04-13', '2025-05-13'];
const TEST = `import boto3, celery, django, fastapi, flask, pandas, sqlalchemy, typer
from typer.testing import CliRunner

def test_help():
    app = typer.Typer()
    app.command()(lambda name="x": 0)
    assert CliRunner().invoke(app, ["--help"], catch_exceptions=False).exit_code == 0
`;

const folder = project('diagnosis', (path) => {
  writeFiles(path, {
    'requirements.txt': [...WEB_STACK, 'matplotlib', 'typer==0.15.2'].join('\n'),
    'test_cli.py': TEST,
  });
  for (const day of [BEFORE, AFTER]) {
    const flags = ['--quiet', '--compile-bytecode', '--exclude-newer', day];
    prepare(peer(path, 'uv', 'venv', '--quiet', '--clear', '--python', tool('python')));
    prepare(peer(path, 'uv', 'pip', 'install', ...flags, '-r', 'requirements.txt'));
    if (day === BEFORE) prepare(pyguard(path, 'accept'));
  }
});
rmSync(join(folder, '.pytest_cache'), { recursive: true, force: true });

/** @type {(installer: string, folders: string[]) => import('./harness.js').Case} */
const diagnosis = (installer, folders) => ({
  ...pyguard(folder, 'check', '--test', 'pytest -q'),
  name: `pyguard check --test, with ${installer}`,
  env: { ...OFFLINE, ...process.env, VIRTUAL_ENV: undefined, PATH: [...folders, '/usr/bin', '/bin'].join(delimiter) },
  code: 1,
});
const once = { name: 'pytest -q', command: [executable(join(folder, '.venv'), 'pytest'), '-q'], cwd: folder, code: 1 };
const [withUv, withPip] = [diagnosis('uv', [dirname(tool('uv'))]), diagnosis('pip', [])];
const of = compare('Finding one culprit among a month of changes', [once, withUv, withPip], 5);
target('diagnosis with uv / one run', of(withUv).ms / of(once).ms, 10);
target('diagnosis with pip / one run', of(withPip).ms / of(once).ms, 25);
