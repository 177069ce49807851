import { expect, test } from '@jest/globals';
import { gpuBuilds } from '../../../src/sections/gpu/collect-gpu-facts.js';
import { incompatibleGpu } from '../../../src/sections/gpu/judge-gpu.js';
import { Folder } from '../../support/folder.js';

const card = (capability, driver = '580.1', more = {}) => ({ driver, cards: [{ name: 'card', capability }], ...more });

test.each([
  ['torch', '12.4', card(8), {}, [], ''],
  ['torch', '12.4', undefined, {}, [], ''],
  ['torch', '12.4', card(8, '470.1'), {}, ['driver'], '--torch-backend cu118'],
  ['torch', '12.4', card(12), {}, ['card'], '--torch-backend cu130'],
  ['torch', '13.0', card(3), {}, ['card'], 'No current build suits'],
  ['torch', '10.2', card(7, '418.1'), {}, ['driver'], 'No current build suits'],
  ['torch', '12.4', undefined, { 'nvidia-cuda-runtime-cu11': '11.8' }, ['libraries'], '--force-reinstall'],
  ['jax', '12', undefined, { 'nvidia-cuda-runtime-cu11': '11.8' }, [], ''],
  ['jax', '12', card(8), { 'nvidia-cudnn-cu12': '8.9' }, ['libraries'], "'jax[cuda13]'"],
  ['jax', '13', card(7), {}, ['card'], "'jax[cuda12]'"],
  ['cupy', '12', card(8, '580.1', { toolkit: '11.8' }), {}, ['libraries'], 'cupy-cuda11x'],
  ['tensorflow', '12.5', card(8, '470.1', { cuda: '11.4' }), {}, ['driver'], '==2.14.*'],
])('%s for CUDA %s on %j with %j has the problems %j', (framework, cuda, machine, libraries, details, fix) => {
  const build = { framework, name: framework, version: '1', cuda, cudnn: '9', official: true, selfContained: false };
  const distributions = new Map(Object.entries(libraries).map(([name, version]) => [name, { name, version }]));
  const problems = incompatibleGpu([build], machine, { platform: { os: 'linux' }, distributions });
  expect(problems.map(({ detail }) => detail)).toEqual(details);
  expect(problems[0]?.finding.fix ?? '').toContain(fix);
});

test('GPU builds are known by their versions, names and build records', () => {
  const { folder: site } = new Folder({
    'torch/version.py': "cuda: Optional[str] = '12.4'\n",
    'tensorflow/python/platform/build_info.py':
      "[('cuda_version', '12.5'), ('cudnn_version', '9'), ('cards', ['sm_60', 'sm_80'])]",
  });
  const packages = {
    torch: '2.5',
    tensorflow: '2.18',
    'cupy-cuda11x': '13',
    'jax-cuda12-plugin': '0.4',
    jaxlib: '0.4',
  };
  const distributions = new Map(
    Object.entries(packages).map(([name, version]) => [name, { name, version, site, requires: [] }]),
  );
  expect(gpuBuilds({ distributions })).toMatchObject([
    { framework: 'torch', cuda: '12.4', selfContained: true },
    { framework: 'tensorflow', cuda: '12.5', cudnn: '9', oldestCard: 6 },
    { framework: 'cupy', cuda: '11' },
    { framework: 'jax', cuda: '12' },
  ]);
});

test.each([
  ['2.10.0+cu128', []],
  ['2.11.0+cu128', ['Run `uv pip install --reinstall torch --torch-backend cu126`.']],
])('a card of capability 7.0 is judged by the release of torch %s', (version, fixes) => {
  const build = { framework: 'torch', name: 'torch', version, cuda: '12.8', official: true, selfContained: true };
  const problems = incompatibleGpu([build], card(7), { platform: { os: 'linux' }, distributions: new Map() });
  expect(problems.map(({ finding }) => finding.fix)).toEqual(fixes);
});

test.each([
  [8, 'torch --torch-backend cu126'],
  [12, "'torch<2.12' --torch-backend cu128"],
])('the build for CUDA 12.8 is advised only for the releases that have it (capability %d)', (capability, fix) => {
  const build = {
    framework: 'torch',
    name: 'torch',
    version: '2.13.0',
    cuda: '13.0',
    official: true,
    selfContained: true,
  };
  const problems = incompatibleGpu([build], card(capability, '570.1'), {
    platform: { os: 'linux' },
    distributions: new Map(),
  });
  expect(problems[0].finding.fix).toContain(fix);
});
