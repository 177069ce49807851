import { expect, test } from '@jest/globals';
import { incompatibleWheels } from '../../../src/sections/health/installation.js';
import { unsupportedPython } from '../../../src/sections/health/python-support.js';

test.each([
  ['2026-10-31', []],
  ['2026-11-01', ['info']],
])('on %s, the end of life of Python 3.10 gives %j', (today, severities) => {
  const problems = unsupportedPython(
    { python: { version: '3.10.4' }, distributions: new Map() },
    { manifests: [] },
    [],
    today,
  );
  expect(problems.map(({ finding }) => finding.severity)).toEqual(severities);
});

test.each([
  ['x86_64', 'root:xnu-10002/RELEASE_ARM64_T8103', 1],
  ['x86_64', 'root:xnu-10002/RELEASE_X86_64', 0],
  ['arm64', 'root:xnu-10002/RELEASE_ARM64_T8103', 0],
])('a Python for %s on the kernel %s has %i Rosetta problems', (architecture, kernel, count) => {
  const environment = {
    python: {},
    platform: { os: 'macos', architecture },
    markers: { platform_version: kernel },
    distributions: new Map(),
  };
  expect(incompatibleWheels(environment)).toHaveLength(count);
});
