import { expect } from '@jest/globals';
import { posixTest, Workspace } from '../../support/workspace.js';

const torch = (cuda, cudnn = '9') => ({
  name: 'torch',
  version: '2.6.0',
  requires: [`nvidia-cudnn-cu${parseInt(cuda)}==${cudnn}.1; extra == "never"`],
  files: { 'torch/version.py': `cuda: Optional[str] = ${cuda ? `'${cuda}'` : 'None'}\n` },
});

const tensorflow = {
  name: 'tensorflow',
  version: '2.18.0',
  files: {
    'tensorflow/python/platform/build_info.py':
      "build_info = collections.OrderedDict([('cuda_compute_capabilities', ['sm_60', 'sm_80', 'compute_90']), ('cuda_version', '12.5.1'), ('cudnn_version', '9')])",
  },
};

const laterTensorflow = (isCuda) => ({
  name: 'tensorflow',
  version: '2.22.0',
  requires: ['nvidia-cuda-runtime-cu12<13.0,>=12.5.82; extra == "and-cuda"'],
  files: {
    'tensorflow/python/platform/build_info.py': `build_info = collections.OrderedDict([('is_cuda_build', ${isCuda})])`,
  },
});

/** nvidia-smi and nvcc, printing what they do on a machine with this driver, card and toolkit. */
const machine = (driver, cuda, capability, toolkit = cuda) => ({
  'bin/nvidia-smi': `#!/bin/sh\n[ $# = 0 ] && echo '| NVIDIA-SMI ${driver}   Driver Version: ${driver}   CUDA Version: ${cuda}  |' || echo 'Some Card, ${driver}, ${capability}'\n`,
  'bin/nvcc': `#!/bin/sh\necho 'Cuda compilation tools, release ${toolkit}, V${toolkit}.89'\n`,
});

const OLD = machine('470.82.01', '11.4', '7.5');

const NEW = machine('530.30.02', '12.1', '8.0');

posixTest.each([
  ['a runner with no GPU', [torch('12.4'), tensorflow], {}, undefined],
  ['a CPU build', [torch('')], OLD, undefined],
  [
    'minor-version compatibility',
    [
      torch('12.4'),
      tensorflow,
      'jax-cuda12-plugin 0.5',
      'cupy-cuda12x 13.0',
      'nvidia-cudnn-cu12 9.1',
      'nvidia-cuda-runtime-cu12 12.4',
    ],
    NEW,
    undefined,
  ],
  ['a forward-compatibility package', [torch('12.4')], machine('470.82.01', '12.4', '7.5'), undefined],
  ['an old driver', [torch('12.4')], OLD, /only up to 11\.4.*--torch-backend cu118/],
  ['an old driver under TensorFlow', [tensorflow], OLD, /only up to 11\.4.*tensorflow\[and-cuda]==2\.14/],
  [
    'a TensorFlow that names its CUDA only in an extra',
    [laterTensorflow('True')],
    OLD,
    /built for CUDA 12, and the driver/,
  ],
  ['the CPU build of that TensorFlow', [laterTensorflow('False')], OLD, undefined],
  ['a card that is too new', [torch('12.4')], machine('570.86', '12.8', '12.0'), /compute capability 12\.0.*cu128/],
  [
    'a card that is too old',
    ['jax-cuda13-plugin 0.8'],
    machine('580.65', '13.0', '6.1'),
    /compute capability 6\.1.*jax\[cuda12]/,
  ],
  ['another cuDNN', [tensorflow, 'nvidia-cudnn-cu12 8.9'], NEW, /cuDNN 9, but nvidia-cudnn-cu12 8\.9/],
  [
    'other CUDA wheels',
    [torch('12.4'), 'nvidia-cuda-runtime-cu11 11.8'],
    NEW,
    /nvidia-cuda-runtime-cu11 11\.8 is installed/,
  ],
  [
    'another toolkit',
    ['cupy-cuda12x 13.0'],
    machine('525.60.13', '12.0', '8.0', '11.8'),
    /toolkit on PATH is 11\.8.*cupy-cuda11x/,
  ],
])('%s', async (_, packages, programs, expected) => {
  const workspace = await Workspace.with(packages, programs);
  const { findings } = await workspace.report('check --only health', { PATH: workspace.path('bin') });
  expect(
    findings.filter(({ rule }) => rule === 'gpu-incompatible').map(({ message, fix }) => `${message} ${fix}`),
  ).toEqual(expected ? [expect.stringMatching(expected)] : []);
});
