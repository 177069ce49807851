import { includesSection } from '../../report/rule.js';
import { HEALTH_RULES } from '../../report/rules/health-rules.js';
import type { Problem } from '../problem.js';
import { combineResults, type Given, type Section } from '../section.js';
import { otherEnvironment, otherPip } from './collect-neighbours.js';
import { checkProjectVersions } from './collect-project-versions.js';
import { pythonPins } from './collect-python-pins.js';
import { shadowedModules } from './collect-shadowed-modules.js';
import { dependencyConflicts } from './conflicts.js';
import { brokenEnvironment, confusedEnvironment, incompatibleWheels, type Neighbours } from './installation.js';
import { unsupportedPython } from './python-support.js';

export const healthSection: Section = {
  rules: HEALTH_RULES,
  needs: 'environment',
  addsToSnapshot: true,
  isEnabled: (settings) => includesSection(settings, 'health'),
  run: (facts) =>
    combineResults([
      { problems: environmentProblems(facts), findings: shadowedModules(facts) },
      checkProjectVersions(facts),
    ]),
};

type HealthFacts = Given<
  'project' | 'inspection' | 'projectFolder' | 'variables' | 'now' | 'earlierFindings',
  'environment'
>;

function environmentProblems(facts: HealthFacts): Problem[] {
  const { project, projectFolder, now } = facts;
  const { environment, snapshot } = facts.inspection;
  return [
    ...dependencyConflicts(snapshot, project, environment.distributions),
    ...unsupportedPython(environment, project, pythonPins(projectFolder), now.toISOString()),
    ...incompatibleWheels(environment),
    ...brokenEnvironment(environment),
    ...confusedEnvironment(findNeighbours(facts)),
  ];
}

function findNeighbours({
  inspection: { target, environment },
  variables,
  projectFolder,
  settings,
}: HealthFacts): Neighbours {
  if (target.remote || target.isMadeByRunner) return {};
  return {
    otherPip: otherPip(environment, variables),
    otherEnvironment: settings.environment === 'default' ? otherEnvironment(environment, projectFolder) : undefined,
  };
}
