import { editLine } from '../../src/bounds/range-edits.js';

const [RAISE, LIFT] = [{ floor: '1.4.2' }, { newest: '3.0' }];

test.each([
  ['    "my-lib>=1.0",  # why', RAISE, '    "my-lib>=1.4.2",  # why'],
  [
    '["other>=1", "My_Lib[x] >= 1.0, < 2; os_name == \'nt\'"]',
    RAISE,
    '["other>=1", "My_Lib[x] >= 1.4.2, < 2; os_name == \'nt\'"]',
  ],
  ['my-lib~=1.0', RAISE, 'my-lib~=1.0,>=1.4.2'],
  ['my-lib~=1.4.0', RAISE, 'my-lib~=1.4.2'],
  ['my-lib = "^1.0"', RAISE, 'my-lib = "^1.4.2"'],
  ['"my-lib<2,>=1.0,!=1.3"', LIFT, '"my-lib>=1.0,!=1.3"'],
  ['"my-lib (>=1.0,<2.0)",', LIFT, '"my-lib (>=1.0)",'],
  ['"my-lib (<2.0)",', LIFT, '"my-lib",'],
  ['my-lib!=3.0\r', LIFT, 'my-lib\r'],
  ['my-lib==1.*', LIFT, 'my-lib>=1'],
  ['my-lib = { extras = ["x"], version = "^1.0" }', LIFT, 'my-lib = { extras = ["x"], version = ">=1.0" }'],
  ['my-lib = "<2"', LIFT, 'my-lib = "*"'],
  ['my-lib~=1.0', { ...RAISE, ...LIFT }, 'my-lib>=1.4.2'],
  ['my-lib = "^1.0 || ^2.0"', LIFT, undefined],
  ['"not-my-lib<2"', LIFT, undefined],
])('%j with %j becomes %j', (line, change, expected) => {
  expect(editLine(line, 'my-lib', change)).toBe(expected);
});
