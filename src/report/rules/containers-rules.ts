import { defineRule } from '../rule.js';

export const CONTAINER_RULES = {
  'gpu-image-mismatch': defineRule(
    'health',
    'minor',
    "A Dockerfile installs a framework's build for another major version of CUDA than its base image has.",
  ),
  'gpu-driver-in-image': defineRule(
    'health',
    'minor',
    "A Dockerfile installs NVIDIA's driver, which belongs on the host.",
  ),
  'gpu-compiler-missing': defineRule(
    'health',
    'minor',
    'A Dockerfile compiles a CUDA extension in a `runtime` or `base` image, which has no `nvcc`.',
  ),
  'gpu-not-reserved': defineRule('health', 'minor', 'A Compose service runs a CUDA image and reserves no GPU.'),
};
