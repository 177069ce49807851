import { programLimits } from '../../config/context.js';
import { withoutSecrets } from '../../environment/variables.js';
import { includesSection } from '../../report/rule.js';
import { GPU_RULES } from '../../report/rules/gpu-rules.js';
import { type Given, type Section, type SectionResult, skipSection } from '../section.js';
import { detectGpu, gpuBuilds } from './collect-gpu-facts.js';
import { findToolkits, wslFacts } from './collect-gpu-setup.js';
import { GPU_PACKAGE } from './gpu-facts.js';
import { judgeMps, judgeToolkits, judgeWsl } from './judge-gpu-setup.js';
import { incompatibleGpu } from './judge-gpu.js';

export const gpuSection: Section = {
  rules: GPU_RULES,
  needs: 'environment',
  addsToSnapshot: true,
  isEnabled: (settings) => includesSection(settings, 'health'),
  run: checkGpu,
};

/** Whether the installed GPU builds suit the driver, the cards and CUDA's libraries. */
async function checkGpu(facts: Given<'inspection' | 'variables', 'variables' | 'timeout'>): Promise<SectionResult> {
  const { target, environment } = facts.inspection;
  if (![...environment.distributions.keys()].some((name) => GPU_PACKAGE.test(name))) return {};
  if (target.remote) return skipSection('health', "Another machine's GPU is not looked at.");
  const builds = gpuBuilds(environment);
  if (!builds.length) return { problems: judgeMps(environment) };
  const options = { ...programLimits(facts), variables: withoutSecrets(facts.variables, facts.settings.variables) };
  const [gpu, toolkits] = await Promise.all([detectGpu(options), findToolkits(options)]);
  const isWsl2 = /microsoft-standard/i.test(environment.markers.platform_release ?? '');
  const problems = [
    ...incompatibleGpu(builds, gpu.kind === 'found' ? gpu.machine : undefined, environment),
    ...judgeToolkits(toolkits),
    ...(isWsl2 ? judgeWsl(wslFacts('/')) : []),
  ];
  return gpu.kind === 'unknown'
    ? { problems, ...skipSection('health', `The GPU was not checked: ${gpu.reason}.`) }
    : { problems };
}
