/** An installed GPU build of a framework. */
export interface GpuBuild {
  readonly framework: 'torch' | 'tensorflow' | 'jax' | 'cupy';
  readonly name: string;
  readonly version: string;
  /** At least the major version. */
  readonly cuda: string;
  /** The major version of cuDNN. */
  readonly cudnn?: string;
  /** The lowest compute capability, where the package's own files name it. */
  readonly oldestCard?: number;
  /** It is the framework's own wheel, to which the tables apply. */
  readonly official: boolean;
  /** It brings CUDA's libraries inside its own folder. */
  readonly selfContained: boolean;
}

/** What nvidia-smi and nvcc say. */
export interface GpuMachine {
  readonly driver: string;
  /** The newest CUDA that the driver, with any forward-compatibility package, runs. */
  readonly cuda?: string;
  readonly cards: readonly { readonly name: string; readonly capability: number }[];
  readonly toolkit?: string;
}

/** Whether a distribution may be a GPU build, judged by its name. */
export const GPU_PACKAGE = /^(?:torch|tensorflow(?:-gpu)?|tf-nightly|jaxlib|jax-cuda\d+-plugin|cupy-cuda\d+x?)$/;

/** The files of NVIDIA's driver under WSL2. */
export interface WslFacts {
  /** Windows has NVIDIA's driver. */
  readonly hasHostDriver: boolean;
  readonly hasLibcuda: boolean;
  /** The library of a driver for Linux, where one is installed. */
  readonly linuxDriver?: string;
}

/** The CUDA toolkits that a build could pick. */
export interface Toolkits {
  readonly inCudaHome?: string;
  readonly onPath?: string;
}
