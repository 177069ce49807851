import { defineRule } from '../rule.js';

export const LICENSE_RULES = {
  'license-denied': defineRule(
    'licenses',
    'major',
    "A package's licence is under `deny-licenses`, or not under `allow-licenses`.",
  ),
  'license-unknown': defineRule(
    'licenses',
    'info',
    "There is a licence policy, and a package's metadata does not tell its licence for certain.",
  ),
};
