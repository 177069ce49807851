import { defineRule } from '../rule.js';

export const REQUIREMENT_RULES = {
  'requirement-unmet': defineRule(
    'requirements',
    'major',
    'A package of the lock, or of the manifest where there is no lock, is missing or installed at another version.',
  ),
  'package-unlocked': defineRule(
    'requirements',
    'minor',
    'An installed package is in no lock. Installers and the project itself are exempt.',
  ),
};
