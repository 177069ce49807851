import { defineRule } from '../rule.js';

export const DRIFT_RULES = {
  'baseline-missing': defineRule(
    'baseline',
    'minor',
    'There is no baseline to compare with. `pyguard accept` creates it.',
  ),
  'python-changed': defineRule(
    'python',
    'major',
    'Another interpreter. A patch release is minor; another major version, implementation or free-threading is critical.',
  ),
  'platform-changed': defineRule(
    'platform',
    'major',
    'Another distribution or release of it. Another operating system, architecture or C library is critical.',
  ),
  'import-path-changed': defineRule(
    'python',
    'minor',
    '`PYTHONPATH` or a `.pth` file adds other folders to the import path, or in another order.',
  ),
  'license-changed': defineRule(
    'packages',
    'minor',
    'A package has another licence than in the baseline. A new spelling of the same one is no change.',
  ),
  'startup-hook-added': defineRule(
    'packages',
    'major',
    'A new `.pth` line that executes code, or a new `sitecustomize` or `usercustomize`. It runs in every Python process.',
  ),
  'install-failed': defineRule(
    'packages',
    'major',
    "None of the project's requirements is installed. This one finding replaces those for the missing packages.",
  ),
  'package-added': defineRule('packages', 'minor', 'A package that the baseline does not have.'),
  'package-removed': defineRule('packages', 'major', 'A package of the baseline is gone.'),
  'package-upgraded': defineRule(
    'packages',
    'minor',
    'A newer version. A new first number or epoch is critical; a new second number of a 0.x, or a step from a final release to a pre-release, is major. A new year of a calendar version is minor.',
  ),
  'package-downgraded': defineRule('packages', 'major', 'An older version. Across a major version it is critical.'),
  'package-changed': defineRule(
    'packages',
    'major',
    'Another local label (`+cpu` to `+cu121`), or another version outside PEP 440.',
  ),
  'package-rebuilt': defineRule(
    'packages',
    'info',
    'Another build of the same version of a conda package, or one from another channel.',
  ),
  'package-source-changed': defineRule(
    'packages',
    'major',
    'The package moved between an index, version control, a URL and a path, or to another commit.',
  ),
  'variable-changed': defineRule(
    'variables',
    'minor',
    'An environment variable listed under `variables` was set, unset or changed.',
  ),
  'file-changed': defineRule('files', 'minor', 'A file listed under `files` was added, removed or changed.'),
};
