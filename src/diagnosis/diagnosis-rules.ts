import { defineRule } from '../report/rule.js';

export const DIAGNOSIS_RULES = {
  culprit: defineRule('packages', 'major', 'From `bisect`: this change makes the command fail.'),
};
