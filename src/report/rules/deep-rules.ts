import { defineRule } from '../rule.js';

export const DEEP_RULES = {
  'file-modified': defineRule(
    'health',
    'major',
    'With `deep`: an installed file differs from its `RECORD` digest, or is missing. Install the package again.',
  ),
  'library-missing': defineRule(
    'health',
    'major',
    'With `deep`: a compiled extension needs a shared library that is not there. Install the system package that has it.',
  ),
  'import-undeclared': defineRule(
    'health',
    'minor',
    'With `deep`: the project imports an installed package that it does not declare. Declare it.',
  ),
};
