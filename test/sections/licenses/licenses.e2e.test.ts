import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../../scripts/tools.js';
import { LOCAL_WHEELS } from '../../support/launcher.js';
import { Workspace } from '../../support/workspace.js';

const lib = (version, ...headers) => ({ name: 'lib', version, headers });
const BASELINE = '.pyguard/default.json';

test('another licence is minor, another spelling is nothing, and a policy makes it major', async () => {
  const workspace = await Workspace.with([
    lib('1.0', 'Classifier: License :: OSI Approved :: MIT License'),
    'plain 1.0',
  ]);
  await workspace.accept();
  await workspace.install([lib('1.1', 'License-Expression: mit')]);
  expect(await workspace.findings()).toEqual(['minor package-upgraded lib']);
  await workspace.install([lib('1.2', 'License: GPLv3')]);
  expect(await workspace.findings()).toEqual(['minor package-upgraded lib', 'minor license-changed lib']);

  workspace.write({ '.pyguard/config.yml': 'deny-licenses: [GPL-*]' });
  expect(await workspace.accept()).toContain('A check will still fail: lib 1.2 is under `GPL-3.0-only`');
  expect(await workspace.findings()).toEqual(['major license-denied lib', 'info license-unknown plain']);
  expect(await workspace.pyguard('check --deny-licenses GLP-3.0')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('SPDX identifier'),
  });
});

test('a baseline of format 1 shows no drift, and accept alone makes it format 2', async () => {
  const workspace = await Workspace.with([lib('1.0', 'License-Expression: MIT')]);
  await workspace.accept();
  const newer = workspace.read(BASELINE);
  expect(JSON.parse(newer)).toMatchObject({ schemaVersion: 2, packages: { lib: { license: 'MIT' } } });
  workspace.write({
    [BASELINE]: newer.replace('"schemaVersion": 2', '"schemaVersion": 1').replace(', "license": "MIT"', ''),
  });
  expect(await workspace.report()).toMatchObject({ findings: [], skipped: [] });
  await workspace.accept();
  expect(workspace.read(BASELINE)).toBe(newer);
});

test('Flask and what it requires pass a permissive policy', async () => {
  const { before } = JSON.parse(readFileSync(join(ROOT, 'test/sections/drift/incidents.json'), 'utf8')).flask;
  const workspace = await Workspace.with([]);
  await workspace.uvPip('install', '--no-index', '--no-deps', '--find-links', LOCAL_WHEELS.PIP_FIND_LINKS, ...before);
  await workspace.accept();
  const { code, findings, snapshot } = await workspace.report('check --allow-licenses MIT,BSD-* --fail-on minor');
  expect([code, snapshot.packages.flask.license, findings.filter(({ rule }) => rule !== 'license-unknown')]).toEqual([
    0,
    'BSD-3-Clause',
    [],
  ]);
});
