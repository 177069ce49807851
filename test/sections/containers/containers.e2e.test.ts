import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../../scripts/tools.js';
import { LOCAL_WHEELS } from '../../support/launcher.js';
import { Workspace } from '../../support/workspace.js';

test('a real Flask project with sound container files has no finding, and a fault in them is minor until accepted', async () => {
  const { before } = JSON.parse(readFileSync(join(ROOT, 'test/sections/drift/incidents.json'), 'utf8')).flask;
  const workspace = await Workspace.with([], {
    'requirements.txt': before.join('\n'),
    'docker/api/Dockerfile':
      'FROM nvidia/cuda:12.4.1-devel-ubuntu22.04\nRUN pip install -r requirements.txt cupy-cuda12x flash-attn\n',
    'compose.yaml': 'services:\n  api:\n    build: docker/api\n    gpus: all\n',
  });
  await workspace.uvPip('install', '--no-index', '--find-links', LOCAL_WHEELS.PIP_FIND_LINKS, ...before);
  await workspace.accept();
  expect(await workspace.report()).toMatchObject({ findings: [], skipped: [] });

  workspace.edit('compose.yaml', '    gpus: all\n', '');
  expect(await workspace.report()).toMatchObject({
    code: 0,
    findings: [{ rule: 'gpu-not-reserved', severity: 'minor' }],
  });
  await workspace.accept();
  expect(await workspace.findings()).toEqual(['info gpu-not-reserved api']);
});

test('a Dockerfile whose variables double again and again is skipped with the limit', async () => {
  const doubling = Array.from({ length: 40 }, (_, n) => `ARG A${n + 1}=$A${n}$A${n}`);
  const workspace = await Workspace.with([], { Dockerfile: ['FROM nvidia/cuda', 'ARG A0=x', ...doubling].join('\n') });
  expect((await workspace.report()).skipped).toContainEqual({
    section: 'health',
    reason: expect.stringContaining('4 MB, the limit'),
  });
});
