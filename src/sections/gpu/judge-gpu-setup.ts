import { type Environment } from '../../environment/environment.js';
import { compareVersionTexts } from '../../packaging/version.js';
import { problem, type Problem } from '../problem.js';
import { type Toolkits, type WslFacts } from './gpu-facts.js';

const setup = (subject: string, detail: string, message: string, fix: string): Problem[] => [
  problem('gpu-setup', subject, detail, message, { fix }),
];

export function judgeWsl({ hasHostDriver, hasLibcuda, linuxDriver }: WslFacts): Problem[] {
  if (linuxDriver) {
    const message = `A driver for Linux is installed inside WSL2 (\`${linuxDriver}\`), where it hides the one that Windows lends.`;
    return setup(
      'WSL2',
      'Linux driver',
      message,
      'Remove the `nvidia-*` and `libnvidia-*` packages inside WSL2, and keep the driver on Windows.',
    );
  }
  if (!hasHostDriver || hasLibcuda) return [];
  const message = "Windows has NVIDIA's driver, but `/usr/lib/wsl/lib` has no `libcuda.so.1`, so CUDA cannot start.";
  return setup(
    'WSL2',
    'libcuda',
    message,
    'Install the driver on Windows again, then run `wsl --update` and `wsl --shutdown`.',
  );
}

export function judgeToolkits({ inCudaHome, onPath }: Toolkits): Problem[] {
  if (!inCudaHome || !onPath || inCudaHome === onPath) return [];
  const message = `\`CUDA_HOME\` has CUDA ${inCudaHome} and the \`nvcc\` on PATH is ${onPath}, so an extension may be built with parts of both.`;
  return setup(
    'CUDA_HOME',
    'another toolkit',
    message,
    'Put `$CUDA_HOME/bin` first on PATH, or point `CUDA_HOME` at the other toolkit.',
  );
}

/** The oldest macOS on which MPS works, from each release of PyTorch on. Source: PyTorch's release notes. */
const MPS_NEEDS = [
  ['2.9', 14],
  ['2.5', 13],
  ['1.12', 12],
] as const;

export function judgeMps({
  platform,
  markers,
  distributions,
}: Pick<Environment, 'platform' | 'markers' | 'distributions'>): Problem[] {
  const version = distributions.get('torch')?.version;
  const isAppleSilicon =
    platform.os === 'macos' && (platform.architecture === 'arm64' || markers.platform_version?.includes('_ARM64'));
  if (!version || !isAppleSilicon) return [];
  const noMps = (detail: string, why: string, fix: string): Problem[] =>
    setup('torch', detail, `torch ${version} cannot use this Mac's GPU through MPS, since ${why}.`, fix);

  if (platform.architecture !== 'arm64') {
    return noMps('Rosetta', 'it is an Intel build under Rosetta', 'Create the environment with an arm64 Python.');
  }
  const [, oldest] = MPS_NEEDS.find(([first]) => compareVersionTexts(version, first) >= 0) ?? [];
  if (!oldest) return noMps('old torch', 'that came with torch 1.12', 'Upgrade torch.');
  return Number(platform.release) < oldest
    ? noMps('old macOS', `that takes macOS ${oldest} or later`, 'Upgrade macOS, or take an older torch.')
    : [];
}
