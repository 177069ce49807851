import { withoutTerminalCodes } from '../../src/base/text.js';

test.each([
  ['\u001B[1;31mFAILED\u001B[0m', 'FAILED'],
  ['\u001B[?25l\u001B[2Kdone\u001B(B', 'done'],
  ['\u001B]8;;https://docs.example\u001B\\link\u001B]8;;\u0007', 'link'],
  ['a [1m] b', 'a [1m] b'],
])('%j without terminal codes is %j', (text, expected) => {
  expect(withoutTerminalCodes(text)).toBe(expected);
});
