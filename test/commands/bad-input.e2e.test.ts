import { readdirSync, symlinkSync, truncateSync } from 'node:fs';
import { beforeAll, expect, test } from '@jest/globals';
import { LIMITS } from '../../src/base/limits.js';
import { formatBaseline } from '../../src/baseline/baseline-format.js';
import { aSnapshot, brief } from '../support/builders.js';
import { SAMPLES, UV_LOCK } from '../support/samples.js';
import { posixTest, Workspace } from '../support/workspace.js';

const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');
const FORMS = {
  'a byte-order mark': (text) => `\uFEFF${text}`,
  'UTF-16': utf16,
  'UTF-16, big-endian, with CRLF': (text) => utf16(text.replaceAll('\n', '\r\n')).swap16(),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'blank lines': (text) => `${text}\n\n`,
  'a code page in a comment': (text) => (text.startsWith('{') ? text : Buffer.from(`${text}# café\n`, 'latin1')),
};

let environment;
beforeAll(async () => (environment = await Workspace.with(['web 1.0 lib', 'lib 1.0'])));

test.each(Object.entries(SAMPLES))('a %s project gives the same result however it is saved', async (_, sample) => {
  const files = {
    ...sample,
    '.pyguard/config.yml': 'overrides:\n  - { subject: lib, severity: critical }\n',
    '.pyguard/default.json': formatBaseline(aSnapshot({ packages: { lib: { version: '0.9' } } })),
    '.python-version': '3.7\n',
    'app.py': '"""An app."""\nimport lib\n',
  };
  async function resultOf(form, prefix, variables = {}) {
    const workspace = new Workspace(
      Object.fromEntries(Object.entries(files).map(([name, text]) => [name, form(text)])),
      prefix,
    );
    const { findings, skipped, snapshot } = await workspace.report(
      ['check', '--python', environment.python],
      variables,
    );
    return { findings, skipped, snapshot };
  }
  const plain = await resultOf((text) => text);
  expect(brief(plain.findings)).toContain('critical package-upgraded lib');
  const foreign = { LC_ALL: 'tr_TR.ISO-8859-9', LANG: 'tr_TR', TZ: 'Pacific/Kiritimati' };
  for (const [form, save] of Object.entries(FORMS)) {
    expect({ form, ...(await resultOf(save, 'Müller é ', foreign)) }).toEqual({ form, ...plain });
  }
});

test.each(['\r\n', '\r'])('metadata with %j line ends, folded headers and a long licence is read', async (end) => {
  const workspace = await Workspace.with(['demo 1.0']);
  const licence = `License: text${'\n        more'.repeat(1500)}`;
  const description = 'Requires-Dist: b';
  const text = `Name: demo\n${licence}\nRequires-Dist: a\n  >=1\nVersion: 1.0\n\n${description}\n`;
  workspace.write({ 'demo-1.0.dist-info/METADATA': text.replaceAll('\n', end) }, workspace.site);
  expect((await workspace.snapshot()).packages).toEqual({ demo: { version: '1.0', requires: ['a>=1'] } });
});

test.each(['utf8', 'utf16le'])('metadata in %s is read with its headers in any case and order', async (encoding) => {
  const workspace = await Workspace.with(['demo 1.0']);
  const lines = [
    '\uFEFFversion: 1.0',
    'REQUIRES-DIST: a',
    'Author: Zoë İ',
    'Requires-Dist: b ; extra == "more"',
    'Provides-Extra: more',
    'requires-dist: c ; extra == "more" or python_version > "3"',
    'Requires-Dist: d ;',
    '\textra == "more"',
    'name: demo',
  ];
  workspace.write({ 'demo-1.0.dist-info/METADATA': Buffer.from(lines.join('\n'), encoding) }, workspace.site);
  expect((await workspace.snapshot()).packages).toEqual({ demo: { version: '1.0', requires: ['a', 'c'] } });
});

test('a lock of 30 MB works', async () => {
  const block = (i) =>
    `\n[[package]]\nname = "p${i}"\nversion = "1"\nsource = { registry = "https://index.example/simple" }\nwheels = [\n${`    { url = "https://index.example/${'x'.repeat(200)}.whl" },\n`.repeat(60)}]\n`;
  const lock = UV_LOCK + Array.from({ length: 2100 }, (_, i) => block(i)).join('');
  expect(lock.length).toBeGreaterThan(30e6);
  expect(await new Workspace({ ...SAMPLES.uv, 'uv.lock': lock }).report('check --only locks')).toMatchObject({
    findings: [],
    skipped: [],
  });
});

const aliases = Array.from({ length: 9 }, (_, i) => `a${i + 1}: &a${i + 1} [${`*a${i},`.repeat(9)}]`).join('\n');
const chain = Object.fromEntries(Array.from({ length: 30 }, (_, i) => [`r${i}.txt`, `-r r${i + 1}.txt\n`]));

test.each([
  ['nested deeper than 100', { '.pyguard/config.yml': `ignore: ${'['.repeat(5000)}${']'.repeat(5000)}` }],
  ['nested deeper than 100', { '.pyguard/default.json': `${'['.repeat(50_000)}${']'.repeat(50_000)}` }],
  ['nested deeper than 100', { 'pyproject.toml': `a = ${'['.repeat(50_000)}${']'.repeat(50_000)}` }],
  ['aliases expand more than 1000', { '.pyguard/config.yml': `a0: &a0 [x]\n${aliases}` }],
  ['deeper than 20', { 'requirements.txt': '-r r0.txt\n', ...chain }],
  ['more than 1000 alternatives', { '.pyguard/config.yml': `ignore: ["${'{a,b}'.repeat(40)}"]` }],
  ['requirements.txt:1: this line is not UTF-8', { 'requirements.txt': Buffer.from('café\n', 'latin1') }],
])('a refusal says "%s"', async (message, files) => {
  expect(await new Workspace(files).pyguard(['check', '--python', environment.python])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});

test('a file over the limit is refused without being read', async () => {
  const workspace = new Workspace({ 'pyproject.toml': '' });
  truncateSync(workspace.path('pyproject.toml'), LIMITS.fileBytes + 1);
  expect((await workspace.pyguard('check')).stderr).toContain('larger than 128 MB');
});

posixTest.each([
  'baseline: ../outside.json',
  'baseline: link/outside.json',
  'cache-dir: link',
  'extends: ../link/secret.yml',
  'files: ["*/secret.yml"]',
  'locks: ["../*/secret.yml"]',
  'python: /bin/sh',
  'version-files: [{ file: link/secret.yml, pattern: "(.+)" }]',
])('the setting "%s" reaches nothing outside the repository', async (setting) => {
  const [outside, workspace] = [
    new Workspace({ 'secret.yml': 'hunter2: 1\n' }),
    new Workspace({ '.pyguard/config.yml': setting, '.git/HEAD': '' }),
  ];
  symlinkSync(outside.folder, workspace.path('link'));
  const result = await workspace.pyguard('accept', { VIRTUAL_ENV: environment.path('.venv') });
  expect([result.code, result.stderr.includes('hunter2'), readdirSync(outside.folder)]).toEqual([
    2,
    false,
    ['secret.yml'],
  ]);
});
