import { join } from 'node:path';
import type { Distribution, Environment } from '../../environment/environment.js';
import { readBytes } from '../../io/files.js';
import { findPrograms } from '../../io/paths.js';
import { describeFailure, type ProcessOptions, runProcess } from '../../io/process.js';
import { GPU_PACKAGE, type GpuBuild, type GpuMachine } from './gpu-facts.js';

/** The GPU builds among the installed packages, from their names, versions and build records. Nothing is imported. */
export function gpuBuilds({ distributions }: Environment): GpuBuild[] {
  return [...distributions.values()]
    .filter(({ name }) => GPU_PACKAGE.test(name))
    .flatMap((distribution) => {
      const read = (...path: string[]): string => readBytes(join(distribution.site, ...path))?.toString() ?? '';
      const found = describeBuild(distribution, read);
      const { name, version, installer, source } = distribution;
      return found.cuda
        ? {
            name,
            version,
            official: installer !== 'conda' && !source,
            selfContained: installer === 'conda',
            ...found,
            cuda: found.cuda,
          }
        : [];
    });
}

/** `121` is 12.1, and `12` is 12. */
const dotted = (digits: string | undefined): string | undefined => digits?.replace(/^(\d\d)(\d)$/, '$1.$2');

function describeBuild(
  distribution: Distribution,
  read: (...path: string[]) => string,
): Partial<GpuBuild> & Pick<GpuBuild, 'framework'> {
  const { name, version } = distribution;
  const required = (pattern: RegExp): string | undefined =>
    distribution.requires.map((line) => pattern.exec(line)?.[1]).find(Boolean);
  const cudnn = required(/^nvidia[-_]cudnn[-_]cu\d+.*?[=>~]= ?(\d+)/);
  if (name === 'torch') {
    const record = read('torch', 'version.py');
    const cuda = /^cuda\b.*= *['"]([\d.]+)/m.exec(record)?.[1] ?? dotted(/\+cu(\d+)/.exec(version)?.[1]);
    return { framework: 'torch', cuda, cudnn, ...(!cudnn && { selfContained: true }) };
  }
  if (name.startsWith('cupy')) return { framework: 'cupy', cuda: dotted(/\d+/.exec(name)?.[0]) };
  if (name.startsWith('jax')) {
    return {
      framework: 'jax',
      cuda: /cuda(\d\d)/.exec(name + version)?.[1],
      cudnn: /cudnn(\d)/.exec(version)?.[1] ?? cudnn,
    };
  }

  const record = read('tensorflow', 'python', 'platform', 'build_info.py');
  // On Windows the versions are those in the names of the libraries, such as 64_112.
  const field = (key: string): string | undefined =>
    new RegExp(String.raw`'${key}'[,:] *'(?:64_)?(\d+(?:\.\d+)?)`).exec(record)?.[1];
  const cards = [...record.matchAll(/'(?:sm|compute)_(\d+)'/g)].map(([, digits]) => Number(digits) / 10);
  return {
    framework: 'tensorflow',
    // Later releases record only that they are CUDA builds, and name the versions in their extra.
    cuda:
      dotted(field('cuda_version')) ??
      (/'is_cuda_build'[,:] *True/.test(record) ? required(/^nvidia[-_]cuda[-_]runtime[-_]cu(\d+)/) : undefined),
    cudnn: field('cudnn_version')?.replace(/\..*/, '') ?? cudnn,
    oldestCard: cards.length ? Math.min(...cards) : undefined,
  };
}

export type GpuDetection =
  | { readonly kind: 'found'; readonly machine: GpuMachine }
  | { readonly kind: 'none' }
  | { readonly kind: 'unknown'; readonly reason: string };

/** Asks nvidia-smi and nvcc, where they are on `PATH`. */
export async function detectGpu(options: ProcessOptions): Promise<GpuDetection> {
  const [smi] = findPrograms('nvidia-smi', options.variables);
  if (!smi) return { kind: 'none' };
  const [nvcc] = findPrograms('nvcc', options.variables);
  const [overview, query, compiler] = await Promise.all([
    runProcess([smi], options),
    runProcess([smi, '--query-gpu=name,driver_version,compute_cap', '--format=csv,noheader'], options),
    nvcc ? runProcess([nvcc, '--version'], options) : undefined,
  ]);
  const rows = [...query.stdout.matchAll(/^(.+), (\d[\d.]+), (\d+\.\d+)\s*$/gm)];
  const driver = /Driver Version: *([\d.]+)/.exec(overview.stdout)?.[1] ?? rows[0]?.[2];
  if (!driver) {
    const output = overview.stdout + overview.stderr;
    if (/No devices|couldn't communicate/i.test(output)) return { kind: 'none' };
    return {
      kind: 'unknown',
      reason: `nvidia-smi named no driver: it ${describeFailure({ ...overview, stderr: output }, 2)}`,
    };
  }
  const machine = {
    driver,
    cuda: /CUDA Version: *(\d+\.\d+)/.exec(overview.stdout)?.[1],
    cards: rows.map(([, name = '', , capability]) => ({ name, capability: Number(capability) })),
    toolkit: /release (\d+\.\d+)/.exec(compiler?.stdout ?? '')?.[1],
  };
  return { kind: 'found', machine };
}
