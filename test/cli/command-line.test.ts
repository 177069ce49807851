import { expect, test } from '@jest/globals';
import { UserError } from '../../src/base/errors.js';
import { parseCommandLine } from '../../src/cli/command-line.js';

const parse = (line) => parseCommandLine(line.split(' '));

test.each([
  ['check --ignore a --ignore b,c', { ignore: 'a\nb,c' }],
  ['check --fail-on minor --fail-on=never', { 'fail-on': 'never' }],
  ['check --no-cache --smoke', { cache: 'false', smoke: 'true', deep: '' }],
  ['check --no-cache=true --no-smoke=0', { cache: 'false', smoke: 'true' }],
  ['check --smoke= --ignore=--x', { smoke: '', ignore: '--x' }],
])('%s gives the settings %j', (line, settings) => {
  expect(parse(line).settings).toMatchObject(settings);
});

test('what follows -- belongs to the command, and a switch takes no operand', () => {
  expect(parse('run --smoke pytest -- --deep=x --baseline').args.operands).toEqual([
    'pytest',
    '--deep=x',
    '--baseline',
  ]);
  expect(parse('restore --apply=1').args.flags.apply).toBe(true);
});

test.each([
  ['check --smoke=maybe', '--smoke: expected true or false.'],
  ['check --baseline --smoke', '--baseline needs a value (FILE).'],
  ['check --tokn=hunter2', "Unknown option '--tokn'."],
  ['check extra', 'Too many arguments'],
  ['diff one', 'For example: pyguard diff'],
  ['--project x check', 'Options go after the command.'],
  ['constructor', "Unknown command 'constructor'."],
])('%s is refused', (line, message) => {
  expect(() => parse(line)).toThrow(UserError);
  expect(() => parse(line)).toThrow(message);
});
