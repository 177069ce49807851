import { projectFiles } from '../../../src/project/project-files.js';
import { containersSection } from '../../../src/sections/containers/containers-section.js';
import { Folder } from '../../support/folder.js';

async function check(content) {
  const { folder } = new Folder(content);
  const { problems = [], skipped = [] } = await containersSection.run({ files: projectFiles(folder, folder) });
  return [
    ...problems.map(({ finding: { rule, location } }) => `${rule} ${location.file}:${location.line}`),
    ...skipped.map(({ reason }) => reason),
  ];
}

const RUNTIME = 'FROM nvidia/cuda:12.4.1-runtime-ubuntu22.04\n';
const DEVEL = RUNTIME.replace('runtime', 'devel');
const torchFor = (cuda) =>
  `RUN pip install torch \\\n  # A comment.\n  --index-url https://index.example/whl/cu${cuda}\n`;

test.each([
  [RUNTIME + torchFor(118), 'gpu-image-mismatch Dockerfile:2'],
  [
    `ARG CUDA=11.8.0\nfrom nvidia/cuda:\${CUDA}-base AS base\nFROM base\n${torchFor(124)}`,
    'gpu-image-mismatch Dockerfile:4',
  ],
  [`${RUNTIME}RUN pip install -r /app/gpu.txt`, 'gpu-image-mismatch Dockerfile:2'],
  [`${RUNTIME}RUN <<EOT\nset -e\npip install tensorflow==2.12.0\nEOT\n`, 'gpu-image-mismatch Dockerfile:2'],
  [`${DEVEL}RUN pip install torch==2.0.1 && pip install flash-attn`, 'gpu-image-mismatch Dockerfile:2'],
  ['FROM ubuntu\nRUN apt-get update && apt-get install -y nvidia-driver-550', 'gpu-driver-in-image Dockerfile:2'],
  [`${RUNTIME}RUN sh NVIDIA-Linux-x86_64-550.54.run --silent`, 'gpu-driver-in-image Dockerfile:2'],
  [
    'FROM pytorch/pytorch:2.5.1-cuda12.4-cudnn9-runtime\r\nRUN pip install \\\r\n flash-attn==2.7.4',
    'gpu-compiler-missing Dockerfile:2',
  ],
  [`${RUNTIME}RUN CMAKE_ARGS="-DGGML_CUDA=on" pip install llama-cpp-python`, 'gpu-compiler-missing Dockerfile:2'],
])('%j has a finding', async (Dockerfile, expected) => {
  expect(await check({ Dockerfile, 'gpu.txt': 'cupy-cuda11x' })).toEqual([expected]);
});

test.each([
  RUNTIME + torchFor(121),
  `FROM python:3.12\n${torchFor(118)}`,
  `ARG BASE\nFROM $BASE\n${torchFor(118)}`,
  `${RUNTIME}RUN pip install torch==2.0.1`,
  `${RUNTIME}RUN if [ "$OLD" ]; then pip install cupy-cuda11x; else pip install cupy-cuda12x; fi`,
  `${RUNTIME}# RUN apt-get install nvidia-driver-550\nENV NVIDIA_DRIVER_CAPABILITIES=all\nRUN apt-get purge nvidia-driver-550`,
  `${DEVEL.trim()} AS build\nRUN pip wheel flash-attn\n${RUNTIME}RUN pip install --no-index -f /wheels flash-attn`,
  `${RUNTIME}RUN pip install https://files.example/flash_attn-2.7.4+cu12-cp311-linux_x86_64.whl`,
  `${RUNTIME}RUN apt-get install cuda-nvcc-12-4\nRUN pip install flash-attn`,
])('%j is healthy', async (Dockerfile) => {
  expect(await check({ Dockerfile })).toEqual([]);
});

const compose = (lines) => `services:\n  db:\n    image: postgres\n  model:\n    build: model\n${lines}`;
const RESERVED = 'deploy: { resources: { reservations: { devices: [{ capabilities: [gpu] }] } } }';

test.each([
  [{ 'compose.yaml': compose('') }, ['gpu-not-reserved compose.yaml:4']],
  [{ 'compose.yaml': compose(`    ${RESERVED}`) }, []],
  [{ 'compose.yaml': compose('    gpus: all') }, []],
  [{ 'compose.yaml': compose('    runtime: nvidia') }, []],
  [{ 'compose.yaml': compose('    environment: [CUDA_VISIBLE_DEVICES=-1]') }, []],
  [{ 'compose.yaml': `x-gpu: &gpu\n  ${RESERVED}\n${compose('    <<: *gpu')}` }, []],
  [{ 'compose.yaml': compose(''), 'compose.override.yaml': 'services:\n  model:\n    gpus: all' }, []],
  [{ 'compose.yaml': 'services: [gpu' }, [expect.stringContaining('`compose.yaml` was not checked')]],
])('the services of %j', async (files, expected) => {
  expect(await check({ ...files, 'model/Dockerfile': RUNTIME })).toEqual(expected);
});
