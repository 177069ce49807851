import { expect, test } from '@jest/globals';
import { incompatibleGpu } from '../../../src/sections/gpu/judge-gpu.js';

test('CUDA on macOS is a problem without any GPU', () => {
  const build = { framework: 'cupy', name: 'cupy-cuda12x', version: '13.0', cuda: '12' };
  expect(incompatibleGpu([build], undefined, { platform: { os: 'macos' } })).toMatchObject([{ detail: 'macOS' }]);
});
