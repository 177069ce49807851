import { classifyVersionChange } from '../../../src/sections/drift/version-change.js';

test.each([
  ['flatbuffers', '24.12.23', '25.1.21', 'minor'],
  ['cudf-cu12', '24.12.0', '25.2.0', 'minor'],
  ['pylibraft-cu12', '24.8.0', '25.6.0', 'minor'],
  ['types-pyopenssl', '23.3.0.20240106', '24.0.0.20240130', 'minor'],
  ['conda-build', '24.11.2', '25.4.1', 'minor'],
  ['astropy-iers-data', '0.2025.12.29', '0.2026.1.5', 'minor'],
  ['unlisted', '25.11.0', '26.1.0', 'minor'],
  ['unlisted', '25.11.0', '26.0.0', 'critical'],
  ['unlisted', '0.20.0', '0.21.0', 'major'],
])('%s from %s to %s is %s', (name, before, after, severity) => {
  expect(classifyVersionChange(name, before, after, () => false).severity).toBe(severity);
});
