import { finding } from '../../src/report/finding.js';

export const aSnapshot = (changes = {}) => ({
  schemaVersion: 1,
  python: { implementation: 'cpython', version: '3.11.7' },
  platform: { os: 'linux', architecture: 'x86_64', libc: 'glibc', distribution: 'ubuntu', release: '24.04' },
  packages: {},
  condaPackages: {},
  startupHooks: [],
  importPath: [],
  variables: {},
  files: {},
  tools: {},
  problems: [],
  ...changes,
});

export const anUpgrade = (subject, severity = 'critical', changes = {}) =>
  finding('package-upgraded', subject, `${subject} went from 1.0 to 2.0.`, {
    severity,
    before: '1.0',
    after: '2.0',
    reason: 'a new version',
    fix: `Require \`${subject}==1.0\`.`,
    ...changes,
  });

export const aReport = (findings, changes = {}) => ({
  schemaVersion: 1,
  environment: 'default',
  project: '.',
  severity: findings[0]?.severity ?? 'none',
  passed: !findings.some(({ severity }) => severity === 'major' || severity === 'critical'),
  failOn: 'major',
  findings,
  skipped: [],
  warnings: [],
  ...changes,
});

/** Each finding as "severity rule subject". */
export const brief = (findings) => findings.map(({ severity, rule, subject }) => `${severity} ${rule} ${subject}`);

/** The marker values of the interpreter in `aSnapshot`. */
const MARKERS = {
  implementation_name: 'cpython',
  os_name: 'posix',
  platform_machine: process.arch === 'arm64' ? 'aarch64' : 'x86_64',
  platform_system: 'Linux',
  python_full_version: '3.11.7',
  python_version: '3.11',
  sys_platform: 'linux',
};

/** What the section `requirements` is handed, for an environment that the project's own tool has filled. */
export const requirementFacts = (project, packages, markers = {}) => ({
  project,
  snapshot: aSnapshot({ packages }),
  markers: { ...MARKERS, ...markers },
  isMadeElsewhere: () => false,
});

/** The files of a release, from their texts by path. */
export const releaseFiles = (texts) => Object.entries(texts).map(([path, text]) => ({ path, read: () => text }));
