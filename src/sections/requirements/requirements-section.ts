import { dirname, join } from 'node:path';
import { asInstalledIn } from '../../environment/unread-lists.js';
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
      project: asInstalledIn(facts.project, facts.inspection),
      snapshot: facts.inspection.snapshot,
      markers: facts.inspection.environment.markers,
      baseline: facts.baseline,
      isMadeElsewhere: (lock) => isMadeElsewhere(lock, facts),
    }),
};

/** Whether the environment seems to have been installed by another tool than the lock's own. */
function isMadeElsewhere(
  { manager, file }: Lock,
  { inspection, projectFolder, variables }: Given<'inspection' | 'projectFolder' | 'variables'>,
): boolean {
  const { distributions, prefix } = inspection.environment;
  const { installerName, isForeignEnvironment } = managerNamed(manager) ?? {};
  if (!installerName) return false;
  const installed = [...distributions.values()].filter(({ name }) => !INSTALLERS.has(name));
  const byThatTool = installed.filter(({ installer = '' }) => installerName.test(installer));
  if (byThatTool.length < installed.length / 2) return true;

  const hasProjectCopy = installed.some(
    ({ name, source }) => inspection.snapshot.packages[name]?.own && !source?.editable,
  );
  return isForeignEnvironment?.({ prefix, hasProjectCopy }, dirname(join(projectFolder, file)), variables) ?? false;
}
