import { defineRule } from '../rule.js';

export const HEALTH_RULES = {
  'dependency-conflict': defineRule(
    'health',
    'major',
    'A requirement of an installed package is missing or unmet, as `pip check` would say. Install a version that fits.',
  ),
  'python-unsupported': defineRule(
    'health',
    'major',
    "The interpreter is outside the project's `requires-python` or a package's. A `.python-version`, `.tool-versions` or Dockerfile outside the project's range is minor, and a Python past its end of life is info.",
  ),
  'wheel-incompatible': defineRule(
    'health',
    'critical',
    "A wheel's tags do not fit the interpreter, as after restoring a cache from another Python. Create the environment again. An Intel Python under Rosetta is minor.",
  ),
  'environment-broken': defineRule(
    'health',
    'major',
    'The base interpreter is gone or replaced, scripts point at another path, or a package is installed twice or by both pip and conda. Create the environment again.',
  ),
  'environment-confused': defineRule(
    'health',
    'minor',
    "`pip` on `PATH` belongs to another interpreter, or the project's own environment is not the inspected one. Activate the right one.",
  ),
  'module-shadowed': defineRule(
    'health',
    'minor',
    "A changed package installs a stray top-level package, such as `tests`, that hides one of the project's folders. Add an `__init__.py` to the folder.",
  ),
  'version-inconsistent': defineRule(
    'health',
    'major',
    'The files under `version-files`, or the tag of a tag build, name different versions.',
  ),
};
