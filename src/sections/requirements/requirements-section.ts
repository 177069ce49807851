import { dirname, join, resolve } from 'node:path';
import { realPath } from '../../io/paths.js';
import { INSTALLERS } from '../../packaging/name.js';
import { managerNamed } from '../../project/manager-table.js';
import type { Lock } from '../../project/project.js';
import { includesSection } from '../../report/rule.js';
import { REQUIREMENT_RULES } from '../../report/rules/requirements-rules.js';
import type { Given, Section } from '../section.js';
import { checkRequirements } from './judge-requirements.js';

export const requirementsSection: Section = {
  rules: REQUIREMENT_RULES,
  needs: 'environment',
  addsToSnapshot: true,
  isEnabled: (settings) => includesSection(settings, 'requirements'),
  run: (facts) =>
    checkRequirements({
      project: facts.project,
      snapshot: facts.inspection.snapshot,
      markers: facts.inspection.environment.markers,
      baseline: facts.baseline,
      isMadeElsewhere: (lock) => isMadeElsewhere(lock, facts),
    }),
};

/** Whether the environment bears signs that the lock's own tool did not fill it. */
function isMadeElsewhere(
  { manager, file }: Lock,
  { inspection, projectFolder, variables }: Given<'inspection' | 'projectFolder' | 'variables'>,
): boolean {
  const { distributions, prefix } = inspection.environment;
  const signature = managerNamed(manager)?.installerName;
  const installed = [...distributions.values()].filter(({ name }) => !INSTALLERS.has(name));
  if (!signature) return false;
  if (installed.filter(({ installer = '' }) => signature.test(installer)).length * 2 < installed.length) return true;
  // `uv sync` fills the workspace's own environment, and installs the project editable.
  const home = resolve(dirname(join(projectFolder, file)), variables.UV_PROJECT_ENVIRONMENT ?? '.venv');
  const isCopy = installed.some(({ name, source }) => inspection.snapshot.packages[name]?.own && !source?.editable);
  return manager === 'uv' && (isCopy || realPath(home) !== realPath(prefix));
}
