import { defineRule } from '../rule.js';

export const POLICY_RULES = {
  'override-expired': defineRule(
    'baseline',
    'info',
    'An override has passed its `until` date and no longer applies. Remove it or move the date.',
  ),
};
