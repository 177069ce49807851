import { expect, jest, test } from '@jest/globals';
import { UserError } from '../../src/base/errors.js';
import { parseCommandLine } from '../../src/cli/command-line.js';
import { COMMANDS } from '../../src/cli/command-table.js';
import { option, optionsIn } from '../../src/config/options.js';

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

function helpOf(command) {
  const write = jest.spyOn(process.stdout, 'write').mockImplementation(() => true);
  parse(`${command} --help`);
  const text = write.mock.calls.map(([chunk]) => chunk).join('');
  write.mockRestore();
  return text.replace(/\n {10,}/g, ' ');
}

test('the help has the common options first, and only settings of the program itself under no purpose', () => {
  expect(helpOf('check')).toMatch(/\.\n\nCommon options:\n {2}--test </);
  const unsorted = Object.keys(COMMANDS).flatMap((name) =>
    /Other options:[^]*Example/.exec(helpOf(name))[0].match(/--\S+/g),
  );
  expect(new Set(unsorted)).toEqual(new Set(['--timeout', '--config', '--help']));
});

test('a switch that is on by default is shown in the form that turns it off', () => {
  const help = helpOf('check') + helpOf('advance');
  for (const name of optionsIn('flag').filter((setting) => option(setting).default === true)) {
    expect(help).toMatch(new RegExp(`--no-${name} +${option(name).helpWhenOff}`));
    expect(help).not.toContain(`--${name} `);
  }
  expect(parse('check').settings.cache).toBe('');
});

test('the help of a command has the defaults of that command', () => {
  const defaults = (command) => helpOf(command).match(/--(?:bisect|test)-timeout.*Default: \w+/g);
  expect(defaults('check')).toEqual([expect.stringMatching(/^--bisect-timeout.*20m$/)]);
  expect(defaults('bisect')).toEqual([expect.stringMatching(/^--test-timeout.*1h$/)]);
});
