import { isInstallable } from '../../src/packaging/tags.js';

const TARGET = { implementation: 'cpython', version: '3.11.7', os: 'linux', architecture: 'x86_64', libc: 'glibc' };

test.each([
  ['py3-none-any', true],
  ['py2.py3-none-any', true],
  ['py38-none-any', true],
  ['cp311-cp311-manylinux2014_x86_64', true],
  ['cp37-abi3-manylinux2014_x86_64', true],
  ['cp27-cp27mu-manylinux1_x86_64', false],
  ['py2-none-any', false],
  ['py312-none-any', false],
  ['cp36-none-any', false],
  ['cp312-abi3-manylinux2014_x86_64', false],
  ['pp311-pypy311_pp73-manylinux2014_x86_64', false],
  ['cp311-cp311-emscripten_3_1_46_wasm32', false],
  ['graalpy311-graalpy242_311_native-manylinux2014_x86_64', false],
])('on CPython 3.11 and Linux, an installer takes %s: %s', (tag, expected) => {
  expect(isInstallable(tag, TARGET)).toBe(expected);
});
