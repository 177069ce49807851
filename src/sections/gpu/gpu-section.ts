import { incompatibleGpu } from './judge-gpu.js';
import { gpuBuilds, gpuMachine } from './collect-gpu-facts.js';
import { withoutSecrets } from '../../environment/variables.js';
import { type Diagnosis, skipHealth } from '../problem.js';
import type { Inspection } from '../../environment/inspection.js';
import { limitsOf, type Session } from '../../commands/session.js';

export async function gpuProblems(session: Session, { target, environment }: Inspection): Promise<Diagnosis> {
  if (target.remote) return skipHealth("Another machine's GPU is not looked at.");
  const builds = gpuBuilds(environment);
  if (!builds.length) return {};
  const machine = await gpuMachine({
    ...limitsOf(session),
    variables: withoutSecrets(session.variables, session.settings.variables),
  });
  return typeof machine === 'string'
    ? {
        problems: incompatibleGpu(builds, undefined, environment),
        ...skipHealth(`The GPU was not checked: ${machine}.`),
      }
    : { problems: incompatibleGpu(builds, machine, environment) };
}
