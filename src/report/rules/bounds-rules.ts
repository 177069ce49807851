import { defineRule } from '../rule.js';

export const BOUNDS_RULES = {
  'lower-bound-broken': defineRule(
    'requirements',
    'major',
    'From `bounds`: the tests fail with the lowest release that a requirement allows.',
  ),
  'lower-bound-unusable': defineRule(
    'requirements',
    'info',
    'From `bounds`: that release has no wheel for this Python, or works only with older releases of its own dependencies.',
  ),
  'lower-bound-missing': defineRule('requirements', 'info', 'From `bounds`: a requirement has no lower bound.'),
  'upper-bound-unneeded': defineRule(
    'requirements',
    'minor',
    'From `bounds`: the tests pass with the newest release, which a cap or an exclusion keeps out.',
  ),
  'upper-bound-needed': defineRule('requirements', 'info', 'From `bounds`: they fail with that release.'),
};
