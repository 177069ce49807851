import { defineRule } from '../rule.js';

export const GPU_RULES = {
  'gpu-setup': defineRule(
    'health',
    'minor',
    "The machine keeps a framework from its GPU: a Linux driver or no `libcuda` under WSL2, `CUDA_HOME` and `PATH` at different toolkits, or a PyTorch that cannot use Apple's MPS.",
  ),
  'gpu-incompatible': defineRule(
    'health',
    'major',
    "A GPU build of PyTorch, TensorFlow, JAX or CuPy does not suit the driver, the card, CUDA's libraries or macOS. The fix names the build that does.",
  ),
};
