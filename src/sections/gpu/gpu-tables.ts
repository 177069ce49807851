/**
 * The oldest Linux driver for each CUDA, newest first. From 11 on, one driver serves a whole major version. Source:
 * NVIDIA, "CUDA Compatibility", page "Minor Version Compatibility", tables 1 and 2.
 */
export const OLDEST_DRIVERS: readonly (readonly [cuda: string, driver: number])[] = [
  ['13', 580],
  ['12', 525],
  ['11', 450],
  ['10.2', 440],
  ['10.1', 418],
  ['10.0', 410],
];

/** The compute capabilities that a build has code for. `below` is absent where later cards can compile its PTX. */
export interface Capabilities {
  readonly from: number;
  readonly below?: number;
}

interface TorchBuild extends Capabilities {
  readonly cuda: string;
  /** uv's name for the build to install. A row that only describes earlier releases has none. */
  readonly backend?: string;
  /** The first release of PyTorch that the row holds for. */
  readonly since?: string;
  /** The first release that no longer has this build. */
  readonly endsBefore?: string;
}

/**
 * PyTorch's own wheels, newest first. Source: "PyTorch CUDA Support Matrix" in PyTorch's RELEASE.md for 2.9 to 2.14,
 * and for CUDA 11.8 that build's `torch.cuda.get_arch_list()`.
 */
export const TORCH_BUILDS: readonly TorchBuild[] = [
  { cuda: '13.0', backend: 'cu130', from: 7.5 },
  { cuda: '12.8', since: '2.11.dev0', backend: 'cu128', endsBefore: '2.12', from: 7.5 },
  { cuda: '12.8', from: 7 },
  { cuda: '12.1', backend: 'cu126', from: 5, below: 10 },
  { cuda: '11.8', backend: 'cu118', endsBefore: '2.8', from: 3.7, below: 10 },
];

/** JAX's wheels by major CUDA. Source: JAX's documentation, "Installation", section "NVIDIA GPU". */
export const JAX_CAPABILITIES: Readonly<Record<number, Capabilities>> = { 12: { from: 5.2 }, 13: { from: 7.5 } };

/**
 * The oldest card that each major CUDA compiles for, which is CuPy's limit. CUDA 12 dropped Kepler and CUDA 13 all
 * before Turing, as the same page of JAX's says.
 */
export const TOOLKIT_CAPABILITIES: Readonly<Record<number, Capabilities>> = {
  11: { from: 3 },
  12: { from: 5 },
  13: { from: 7.5 },
};
