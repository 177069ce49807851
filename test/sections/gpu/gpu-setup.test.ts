import { findToolkits, wslFacts } from '../../../src/sections/gpu/collect-gpu-setup.js';
import { judgeMps, judgeToolkits, judgeWsl } from '../../../src/sections/gpu/judge-gpu-setup.js';
import { Folder } from '../../support/folder.js';

const details = (problems) => problems.map(({ detail }) => detail);
const LENT = {
  'usr/lib/wsl/lib/libcuda.so.1': '',
  'usr/lib/wsl/lib/libcuda.so.1.1': '',
  'usr/lib/wsl/lib/nvidia-smi': '',
};

test.each([
  [LENT, []],
  [{ 'usr/lib/wsl/lib/libd3d12.so': '', 'usr/lib/wsl/drivers/nvraid.inf/nvraid.sys': '' }, []],
  [{ ...LENT, 'usr/lib/x86_64-linux-gnu/libcuda.so.550.54.15': '' }, ['Linux driver']],
  [{ 'usr/lib/wsl/drivers/nv_dispi.inf/nvidia-smi': '' }, ['libcuda']],
])('WSL2 with %j has the problems %j', (files, expected) => {
  expect(details(judgeWsl(wslFacts(new Folder(files).folder)))).toEqual(expected);
});

(process.platform === 'win32' ? test.skip : test).each([
  ['12.4', []],
  ['11.8', ['another toolkit']],
])('with 12.4 on PATH, CUDA_HOME at %s has the problems %j', async (release, expected) => {
  const nvcc = (version) => `#!/bin/sh\necho "Cuda compilation tools, release ${version}, V${version}.89"`;
  const { path } = new Folder({ 'home/bin/nvcc': nvcc(release), 'bin/nvcc': nvcc('12.4') });
  const toolkits = await findToolkits({ seconds: 30, variables: { CUDA_HOME: path('home'), PATH: path('bin') } });
  expect(details(judgeToolkits(toolkits))).toEqual(expected);
});

test.each([
  ['2.9.1', 'arm64', '15', 'RELEASE_ARM64_T6000', []],
  ['2.2.2', 'x86_64', '14', 'RELEASE_X86_64', []],
  ['2.2.2', 'x86_64', '14', 'RELEASE_ARM64_T6000', ['Rosetta']],
  ['1.11.0', 'arm64', '14', 'RELEASE_ARM64_T6000', ['old torch']],
  ['2.4.1', 'arm64', '12', 'RELEASE_ARM64_T6000', []],
  ['2.5.0', 'arm64', '12', 'RELEASE_ARM64_T6000', ['old macOS']],
  ['2.9.1', 'arm64', '13', 'RELEASE_ARM64_T6000', ['old macOS']],
])('torch %s for %s on macOS %s (%s) has the problems %j', (version, architecture, release, kernel, expected) => {
  const environment = {
    platform: { os: 'macos', architecture, release },
    markers: { platform_version: kernel },
    distributions: new Map([['torch', { version }]]),
  };
  expect(details(judgeMps(environment))).toEqual(expected);
});
