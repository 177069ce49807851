import { defineRule } from '../rule.js';

export const TOOL_RULES = {
  'tool-missing': defineRule(
    'tools',
    'major',
    'A command listed under `tools` is not on `PATH`. Install it before the check. For an optional tool this is info.',
  ),
  'tool-unmet': defineRule(
    'tools',
    'major',
    'A tool is outside its range, or does not run. Install a version that fits.',
  ),
  'tool-changed': defineRule(
    'tools',
    'minor',
    'A tool has another version than in the baseline. Across a major version it is major.',
  ),
  'tool-shadowed': defineRule('tools', 'info', 'A copy of another version lies further down `PATH`.'),
};
