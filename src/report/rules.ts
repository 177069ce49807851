import type { Severity } from './severity.js';

/** The sections that compare the environment with its baseline. */
export const DRIFT_SECTIONS = ['python', 'platform', 'packages', 'variables', 'files', 'tools'] as const;
export const SECTIONS = ['baseline', ...DRIFT_SECTIONS, 'locks', 'requirements', 'health', 'upstream'] as const;
export type Section = (typeof SECTIONS)[number];

export interface Rule {
  readonly section: Section;
  /** The usual severity; `help` names the exceptions. */
  readonly severity: Severity;
  readonly help: string;
}

const rule = (section: Section, severity: Severity, help: string): Rule => ({ section, severity, help });

// prettier-ignore
export const RULES = {
  'baseline-missing': rule('baseline', 'minor', 'There is no baseline to compare with. `pyguard accept` creates it.'),
  'override-expired': rule('baseline', 'info', 'An override has passed its `until` date and no longer applies. Remove it or move the date.'),
  'python-changed': rule('python', 'major', 'Another interpreter. A patch release is minor; another major version, implementation or free-threading is critical.'),
  'platform-changed': rule('platform', 'major', 'Another distribution or release of it. Another operating system, architecture or C library is critical.'),
  'import-path-changed': rule('python', 'minor', '`PYTHONPATH` or a `.pth` file adds other folders to the import path, or in another order.'),
  'startup-hook-added': rule('packages', 'major', 'A new `.pth` line that executes code, or a new `sitecustomize` or `usercustomize`. It runs in every Python process.'),
  'package-added': rule('packages', 'minor', 'A package that the baseline does not have.'),
  'package-removed': rule('packages', 'major', 'A package of the baseline is gone.'),
  'package-upgraded': rule('packages', 'minor', 'A newer version. A new first number or epoch is critical; a new second number of a 0.x, or a step from a final release to a pre-release, is major. A new year of a calendar version is minor.'),
  'package-downgraded': rule('packages', 'major', 'An older version. Across a major version it is critical.'),
  'package-changed': rule('packages', 'major', 'Another local label (`+cpu` to `+cu121`), or another version outside PEP 440.'),
  'package-source-changed': rule('packages', 'major', 'The package moved between an index, version control, a URL and a path, or to another commit.'),
  culprit: rule('packages', 'major', 'From `bisect`: this change makes the command fail.'),
  'variable-changed': rule('variables', 'minor', 'A variable listed under `variables` was set, unset or changed.'),
  'file-changed': rule('files', 'minor', 'A file listed under `files` was added, removed or changed.'),
'tool-missing': rule('tools', 'major', 'A command listed under `tools` is not on `PATH`. Install it before the check.'),
  'tool-unmet': rule('tools', 'major', 'A tool is outside its range, or does not run. Install a version that fits.'),
  'tool-changed': rule('tools', 'minor', 'A tool has another version than in the baseline. Across a major version it is major.'),
  'tool-shadowed': rule('tools', 'info', 'A copy of another version lies further down `PATH`.'),
  'lock-stale': rule('locks', 'major', 'The lock no longer matches its manifest. A lock that only an older release of its tool accepts is info.'),
  'lock-unreadable': rule('locks', 'major', 'The lock has conflict markers, is cut off, or is otherwise damaged.'),
  'lock-old': rule('locks', 'major', 'The lock has not changed for longer than `max-lock-age`.'),
  'requirement-unmet': rule('requirements', 'major', 'A package of the lock, or of the manifest where there is no lock, is missing or installed at another version.'),
  'package-unlocked': rule('requirements', 'minor', 'An installed package is in no lock. Installers and the project itself are exempt.'),
'dependency-conflict': rule('health', 'major', 'A requirement of an installed package is missing or unmet, as `pip check` would say. Install a version that fits.'),
  'python-unsupported': rule('health', 'major', "The interpreter is outside the project's `requires-python` or a package's. A `.python-version`, `.tool-versions` or Dockerfile outside the project's range is minor, and a Python past its end of life is info."),
  'wheel-incompatible': rule('health', 'critical', "A wheel's tags do not fit the interpreter, as after restoring a cache from another Python. Create the environment again. An Intel Python under Rosetta is minor."),
  'environment-broken': rule('health', 'major', 'The base interpreter is gone or replaced, scripts point at another path, or a package is installed twice or by both pip and conda. Create the environment again.'),
  'environment-confused': rule('health', 'minor', "`pip` on `PATH` belongs to another interpreter, or the project's own environment is not the inspected one. Activate the right one."),
  'version-inconsistent': rule('health', 'major', 'The files under `version-files`, or the tag of a tag build, name different versions.'),
  'gpu-incompatible': rule('health', 'major', "A GPU build of PyTorch, TensorFlow, JAX or CuPy does not suit the driver, the card, CUDA's libraries or macOS. The fix names the build that does."),
  'file-modified': rule('health', 'major', 'With `deep`: an installed file differs from its `RECORD` digest, or is missing. Install the package again.'),
  'library-missing': rule('health', 'major', 'With `deep`: a compiled extension needs a shared library that is not there. Install the system package that has it.'),
  'import-undeclared': rule('health', 'minor', 'With `deep`: the project imports an installed package that it does not declare. Declare it.'),
  'import-broken': rule('health', 'major', 'With `smoke`: a changed package, or one that depends on it, fails to import. Hold back the change that it points to.'),
  'resolution-differs': rule('upstream', 'info', 'A fresh resolution picks another version than the one in use. The finding has the severity that the change would have.'),
  'resolution-impossible': rule('upstream', 'major', 'The resolver finds no set of versions that meets the requirements.'),
  'package-yanked': rule('upstream', 'major', 'The version in use was withdrawn from the index. It is minor when the baseline already had it.'),
  'package-vulnerable': rule('upstream', 'major', 'The index lists advisories for the version in use. It is minor when the baseline already had it.'),
  'package-quarantined': rule('upstream', 'critical', 'The index has quarantined the project.'),
  'package-archived': rule('upstream', 'info', 'The project is archived or deprecated.'),
  'package-too-new': rule('upstream', 'major', 'The version in use is younger than `min-release-age`.'),
  'upgrade-blocked': rule('upstream', 'major', 'From `forecast --target-python`: a `Requires-Python` cap, a missing wheel or a removed module stands in the way.'),
} as const;

export type RuleId = keyof typeof RULES;
export const RULE_IDS = Object.keys(RULES) as RuleId[];
