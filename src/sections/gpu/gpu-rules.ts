import { defineRule } from '../../report/rule.js';

export const GPU_RULES = {
  'gpu-incompatible': defineRule(
    'health',
    'major',
    "A GPU build of PyTorch, TensorFlow, JAX or CuPy does not suit the driver, the card, CUDA's libraries or macOS. The fix names the build that does.",
  ),
};
