// The comment that the README shows: real output of the bundled CLI, for a project that Werkzeug 3.0 has broken.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { CLI, run, tool, TOOLS } from './tools.js';

const BEFORE = ['werkzeug==2.3.7', 'jinja2==3.1.2', 'itsdangerous==2.1.2', 'click==8.1.7', 'markupsafe==2.1.5'];
const AFTER = ['werkzeug==3.0.0', 'jinja2==3.1.4', 'itsdangerous==2.2.0', 'click==8.1.8'];
const APP = `from werkzeug import urls

def product_link(name):
    return "/products/" + urls.url_quote(name)

def search_link(words):
    return "/search?q=" + urls.url_quote(words)
`;
const TESTS = `from shop import product_link

def test_plain_name():
    assert product_link("tea") == "/products/tea"

def test_name_with_space():
    assert product_link("green tea") == "/products/green%20tea"

def test_title():
    assert "shop".title() == "Shop"
`;

/** It needs the wheels that scripts/install-tools.js has fetched, and no network. @type {() => string} */
export function exampleComment() {
  const cwd = mkdtempSync(join(tmpdir(), 'pyguard-example-'));
  const wheels = join(TOOLS, 'python', 'wheels');
  const env = {
    HOME: cwd,
    PATH: [dirname(tool('uv')), process.env.PATH].join(delimiter),
    PIP_NO_INDEX: '1',
    PIP_FIND_LINKS: wheels,
    UV_FIND_LINKS: wheels,
    UV_OFFLINE: '1',
  };
  const uv = (/** @type {string[]} */ ...args) => run([tool('uv'), '--quiet', ...args], { cwd, env });
  try {
    writeFileSync(join(cwd, 'requirements.txt'), 'werkzeug\njinja2\nitsdangerous\nclick\npytest\n');
    writeFileSync(join(cwd, 'shop.py'), APP);
    writeFileSync(join(cwd, 'test_app.py'), TESTS);
    uv('venv', '--python', tool('python'));
    uv('pip', 'install', '--no-index', '-r', 'requirements.txt', ...BEFORE);
    run([process.execPath, CLI, 'accept'], { cwd, env, stdio: 'pipe' });
    uv('pip', 'install', '--no-index', ...AFTER);
    const check = [CLI, 'check', '--test', 'pytest -q', '--format', 'markdown'];
    const { status, stdout, stderr } = spawnSync(process.execPath, check, { cwd, env, encoding: 'utf8' });
    if (status !== 1) throw new Error(`The check should have failed, but exited with ${status}.\n${stderr}`);
    return stdout;
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

/** What a reader sees before opening a fold. @type {(comment: string) => string} */
export const visiblePart = (comment) => comment.replace(/(?<=<\/summary>)[^]*?(?=<\/details>)/g, '');
