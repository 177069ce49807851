import { defineRule } from '../rule.js';

export const SMOKE_RULES = {
  'import-broken': defineRule(
    'health',
    'major',
    'With `smoke`: a changed package, or one that depends on it, fails to import. Hold back the change that it points to.',
  ),
};
