import { uniqueBy } from '../../base/collections.js';
import { problem, type Problem } from '../problem.js';
import { type Service } from './container-facts.js';
import { cudaImage } from './cuda-images.js';

/** `services` are those of all Compose files, since one file often adds the GPU to a service of another. */
export function judgeServices(services: readonly Service[]): Problem[] {
  const settled = new Set(
    services.filter((service) => reservesGpu(service) || needsNoGpu(service)).map(({ name }) => name),
  );
  return uniqueBy(
    services.filter(({ name, image }) => cudaImage(image) && !settled.has(name)),
    ({ name }) => name,
  ).flatMap(({ name, image, location }) => {
    // Services often share one image, and only some of them compute.
    if (services.some((other) => other.image === image && reservesGpu(other))) return [];
    const message = `The service \`${name}\` in \`${location.file}\` runs on \`${image}\` and reserves no GPU, so it will not see one.`;
    return problem('gpu-not-reserved', name, location.file, message, {
      location,
      fix: 'Give it `gpus: all`, or a device with `capabilities: [gpu]` under `deploy.resources.reservations`.',
    });
  });
}

function reservesGpu({ settings: { gpus, runtime, deploy, devices } }: Service): boolean {
  return Boolean(gpus || runtime) || /gpu|nvidia|\$/i.test(JSON.stringify([deploy, devices]));
}

/** It says that it runs on the CPU, or it takes its definition from elsewhere. */
function needsNoGpu({ name, location, settings }: Service): boolean {
  const hidesCards = /(?:CUDA|NVIDIA)_VISIBLE_DEVICES(?:=|":"?)(?:-1|none|void|")/.test(
    JSON.stringify(settings.environment ?? ''),
  );
  return hidesCards || 'extends' in settings || /cpu/i.test(JSON.stringify([name, location.file, settings.profiles]));
}
