import type { Distribution, Environment } from '../../environment/environment.js';
import { compareVersionTexts } from '../../packaging/version.js';
import { problem, type Problem } from '../problem.js';
import type { GpuBuild, GpuMachine } from './gpu-facts.js';
import {
  type Capabilities,
  JAX_CAPABILITIES,
  OLDEST_DRIVERS,
  TOOLKIT_CAPABILITIES,
  TORCH_BUILDS,
} from './gpu-tables.js';

const major = (version: string): number => parseInt(version);

/** `machine` is absent on a runner with no GPU, which is no problem in itself. */
export function incompatibleGpu(
  builds: readonly GpuBuild[],
  machine: GpuMachine | undefined,
  environment: Environment,
): Problem[] {
  return builds.flatMap((build) => {
    const { name, version, cuda, framework } = build;
    const report = (detail: string, text: string, fix: string): Problem[] => [
      problem('gpu-incompatible', name, detail, `${name} ${version} is built for CUDA ${cuda}${text}.`, { fix }),
    ];
    if (environment.platform.os === 'macos') {
      return report(
        'macOS',
        ', which macOS does not have',
        `Uninstall ${name}, and require it only where \`sys_platform != "darwin"\`.`,
      );
    }

    // PyTorch loads CUDA's libraries on import; the others only when there is a GPU.
    const mismatch = machine || framework === 'torch' ? mismatchedLibraries(build, machine, environment) : undefined;
    if (!machine) {
      return mismatch
        ? report('libraries', mismatch, `Run \`pip install --force-reinstall ${name}==${version}\`.`)
        : [];
    }

    const newest = machine.cuda ?? OLDEST_DRIVERS.find(([, driver]) => major(machine.driver) >= driver)?.[0] ?? '9';
    const isTooOld = major(cuda) >= 11 ? major(newest) < major(cuda) : compareVersionTexts(newest, cuda) < 0;
    const range = capabilitiesOf(build);
    // One card that works is enough: another may only drive the display.
    const [card] = range && !machine.cards.some(({ capability }) => covers(range, capability)) ? machine.cards : [];
    const fix = installAdvice(build, major(newest), machine);
    return [
      ...(isTooOld ? report('driver', `, and the driver, ${machine.driver}, runs CUDA only up to ${newest}`, fix) : []),
      ...(card
        ? report('card', ` without code for the ${card.name} (compute capability ${card.capability.toFixed(1)})`, fix)
        : []),
      ...(mismatch ? report('libraries', mismatch, fix) : []),
    ];
  });
}

function covers({ from, below = Infinity }: Capabilities, capability: number): boolean {
  return capability >= from && capability < below;
}

function capabilitiesOf({ framework, version, cuda, oldestCard, official }: GpuBuild): Capabilities | undefined {
  if (oldestCard !== undefined) return { from: oldestCard };
  if (!official) return undefined;
  if (framework === 'torch') {
    return TORCH_BUILDS.find(
      (row) => compareVersionTexts(cuda, row.cuda) >= 0 && compareVersionTexts(version, row.since ?? '0') >= 0,
    );
  }
  return (framework === 'jax' ? JAX_CAPABILITIES : TOOLKIT_CAPABILITIES)[major(cuda)];
}

/** The end of a sentence that says which installed library does not suit the build. */
function mismatchedLibraries(
  { framework, cuda, cudnn, selfContained }: GpuBuild,
  machine: GpuMachine | undefined,
  { distributions }: Environment,
): string | undefined {
  if (selfContained) return undefined;
  const named = (pattern: RegExp): Distribution[] =>
    [...distributions.values()].filter(({ name }) => pattern.test(name));
  const runtimes = named(/^nvidia-cuda-runtime(?:-cu\d+)?$/);
  const [runtime] = runtimes.some(({ version }) => major(version) === major(cuda)) ? [] : runtimes;
  if (runtime) return `, but ${runtime.name} ${runtime.version} is installed`;

  const libraries = named(/^nvidia-cudnn-cu\d+$/);
  const [library] = libraries.some(
    ({ name, version }) => name.endsWith(`cu${major(cuda)}`) && major(version) === major(cudnn ?? version),
  )
    ? []
    : libraries;
  if (library && cudnn) return ` and cuDNN ${cudnn}, but ${library.name} ${library.version} is installed`;

  // Without CUDA's wheels, CuPy and JAX use the machine's toolkit.
  const toolkit = !runtimes.length && (framework === 'cupy' || framework === 'jax') ? machine?.toolkit : undefined;
  return toolkit && major(toolkit) !== major(cuda) ? `, but the toolkit on PATH is ${toolkit}` : undefined;
}

function installAdvice({ framework, name, version }: GpuBuild, newest: number, { cards, toolkit }: GpuMachine): string {
  const suits = (range: Capabilities | undefined): boolean =>
    range !== undefined && (!cards.length || cards.some(({ capability }) => covers(range, capability)));
  const table = framework === 'jax' ? JAX_CAPABILITIES : TOOLKIT_CAPABILITIES;
  const cuda = [major(toolkit ?? '0'), 13, 12, 11].find((number) => number <= newest && suits(table[number]));
  const builds = TORCH_BUILDS.filter((row) => row.backend && major(row.cuda) <= newest && suits(row));
  const current = builds.find(
    ({ endsBefore }) => !endsBefore || compareVersionTexts(version, `${endsBefore}.dev0`) < 0,
  );
  const { backend, endsBefore = '' } = current ?? builds[0] ?? {};
  const commands = {
    torch:
      backend && `uv pip install --reinstall ${current ? 'torch' : `'torch<${endsBefore}'`} --torch-backend ${backend}`,
    jax: cuda && `pip uninstall -y ${name} && pip install --upgrade 'jax[cuda${cuda}]'`,
    cupy: cuda && `pip uninstall -y ${name} && pip install cupy-cuda${cuda}x`,
    // 2.14 is the last release for CUDA 11.
    tensorflow: cuda && `pip install --upgrade 'tensorflow[and-cuda]${newest >= 12 ? '' : '==2.14.*'}'`,
  };
  const command = commands[framework];
  return command
    ? `Run \`${command}\`.`
    : 'No current build suits this driver and card. Upgrade the driver, or install the CPU build.';
}
