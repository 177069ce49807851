import { defineRule } from '../rule.js';

export const DIAGNOSIS_RULES = {
  'test-failed': defineRule(
    'tests',
    'major',
    'With `test`: the command fails. This always fails the build, whatever `fail-on`, `only`, `ignore` or an override says.',
  ),
  culprit: defineRule('packages', 'major', 'With `test`, or from `bisect`: this change makes the command fail.'),
  'publish-failed': defineRule(
    'baseline',
    'major',
    'From `advance`: its pull request could not be opened or updated, or the daily run has stopped. This always fails the job.',
  ),
  'deprecation-new': defineRule(
    'tests',
    'info',
    "From `advance`: a release that it moves to raises a deprecation warning at one of the project's lines, and the baseline's release does not have that warning.",
  ),
  'held-back': defineRule(
    'packages',
    'minor',
    'From `advance`: a release is left out of the baseline or the lock because it is too young, yanked or vulnerable, does not install, makes tests skip, or is not shown to be the culprit of a failure that goes away without it.',
  ),
};
