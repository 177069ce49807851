import { judgeLicenses } from '../../../src/sections/licenses/judge-licenses.js';

test.each([
  ['MIT', ['mit'], [], ''],
  ['Apache-2.0 OR GPL-3.0-only', ['Apache-2.0'], [], ''],
  ['Apache-2.0 OR GPL-3.0-only', [], ['GPL-*'], ''],
  ['Apache-2.0 AND GPL-3.0-only', ['Apache-2.0'], [], '`allow-licenses` does not allow'],
  ['GPL-3.0-or-later', [], ['GPL-3.0'], '`deny-licenses` denies'],
  ['LGPL-3.0-only', [], ['GPL-*'], ''],
  ['BSD-4-Clause', ['BSD-*'], ['BSD-4-Clause'], '`deny-licenses` denies'],
  ['Apache-2.0 WITH LLVM-exception', ['Apache-2.0'], [], ''],
  ['GPL-2.0-only WITH Classpath-exception-2.0', ['GPL-2.0-only WITH Classpath-exception-2.0'], ['GPL-*'], ''],
  [undefined, ['MIT'], [], 'does not tell its licence'],
])('%s, with %j allowed and %j denied', (license, allowed, denied, text) => {
  const findings = judgeLicenses({ app: { own: true }, lib: { version: '1', license } }, allowed, denied);
  expect(findings.map(({ message }) => message)).toEqual(text ? [expect.stringContaining(text)] : []);
});
