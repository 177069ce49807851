import { includesSection } from '../../report/rule.js';
import type { Section } from '../section.js';
import { checkRequirements } from './judge-requirements.js';
import { REQUIREMENT_RULES } from './requirements-rules.js';

export const requirementsSection: Section = {
  rules: REQUIREMENT_RULES,
  needs: 'environment',
  isEnabled: (settings) => includesSection(settings, 'requirements'),
  run: ({ project, inspection }) => checkRequirements(project, inspection.snapshot, inspection.environment.markers),
};
