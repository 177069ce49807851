import { expect, test } from '@jest/globals';
import { markersOf, platformOf, pythonOf } from '../../src/environment/platform.js';

const facts = (system, changes = {}) => ({
  version: '3.8.13+ (heads/3.8) [GCC 12]',
  implementation: 'cpython',
  implementationVersion: [3, 8, 13, 'final', 0],
  abiFlags: '',
  is64Bit: true,
  sysPlatform: 'linux',
  system: { uname: ['Linux', 'host', '6.1.0-17-amd64', '#1', 'x86_64'], ...system },
  ...changes,
});

test('the plus of a development build is dropped', () => {
  expect(pythonOf(facts({})).version).toBe('3.8.13');
  expect(markersOf(facts({})).python_full_version).toBe('3.8.13');
});

test('a free-threaded build is recognised', () => {
  expect(pythonOf(facts({}, { abiFlags: 't' })).freeThreaded).toBe(true);
  expect(pythonOf(facts({}, { version: '3.14.0 free-threading build (main)' })).freeThreaded).toBe(true);
});

test.each([
  [facts({ glibc: 'glibc 2.39', osRelease: 'ID=ubuntu\nVERSION_ID="24.04"' }), 'linux x86_64 glibc ubuntu 24.04'],
  [facts({ musl: true, osRelease: 'ID=alpine\nVERSION_ID=3.21.2' }), 'linux x86_64 musl alpine 3.21'],
  [facts({ osRelease: 'ID="rocky"\nVERSION_ID="9.4"' }), 'linux x86_64 rocky 9'],
  [facts({ osRelease: 'ID=arch\nVERSION_ID=20250101.0.1' }, { is64Bit: false }), 'linux x86 arch'],
  [
    facts(
      { uname: ['Darwin', '', '', '', 'arm64'], macVersion: '<key>ProductVersion</key>\n\t<string>15.2</string>' },
      { sysPlatform: 'darwin' },
    ),
    'macos arm64 macos 15',
  ],
  [
    facts(
      { uname: ['Windows', '', '', '', 'ARM64'], windows: [20348, 3] },
      { sysPlatform: 'win32', version: '3.12.1 [MSC v.1937 64 bit (AMD64)]' },
    ),
    'windows x86_64 windows-server 2022',
  ],
])('a platform is recorded without its routine updates: %#', (raw, expected) => {
  expect(Object.values(platformOf(raw)).filter(Boolean).join(' ')).toBe(expected);
});
