import { expect, test } from '@jest/globals';
import { Workspace } from '../support/workspace.js';

test('each layer wins over those below it, and config says where a value came from', async () => {
  const workspace = new Workspace({
    '.pyguard/config.yml': 'extends: ../team.yml\nenvironment: file\nfail-on: minor\nignore: [file]\n',
    'pyproject.toml':
      '[tool.pyguard]\nignore = ["toml"]\noverrides = [{ subject = "a", severity = "none", until = 2027-03-01 }]\nfiles = ["toml"]\n',
    'team.yml': 'files: [team]\nvariables: [TZ]\n',
  });
  const variables = { PYGUARD_ENVIRONMENT: 'variable', PYGUARD_FAIL_ON: 'never', PYGUARD_TOKEN: 'hunter2' };
  expect(await workspace.report('config --environment flag', variables)).toMatchObject({
    environment: { value: 'flag', from: '--environment' },
    'fail-on': { value: 'never', from: 'PYGUARD_FAIL_ON' },
    ignore: { value: ['file'], from: '.pyguard/config.yml' },
    files: { value: ['toml'], from: 'pyproject.toml' },
    overrides: { value: [{ until: '2027-03-01' }] },
    variables: { value: ['TZ'], from: 'team.yml' },
    only: { value: [], from: 'default' },
    token: { value: '(set)' },
  });
});

const yml = (text) => ({ '.pyguard/config.yml': text });

test.each([
  [yml('ignore: []\nfail_on: major\n'), '.pyguard/config.yml:2: fail_on is not a known key. Did you mean fail-on?'],
  [yml('\nfail-on: mayor\n'), '.pyguard/config.yml:2: fail-on cannot be "mayor". Did you mean major?'],
  [
    yml('overrides:\n  - severity: info\n  - severity: none\n    subjet: a\n'),
    ':4: overrides.1.subjet is not a known key. Did you mean subject?',
  ],
  [
    yml('overrides:\n  - severity: info\n  - severity: nine\n'),
    ':3: overrides.1.severity cannot be "nine". Did you mean none?',
  ],
  [yml('overrides:\n  - { severity: none, until: soon }\n'), ':2: overrides.0.until: expected a date'],
  [yml('ignore: pip\n'), ':1: ignore: expected a list'],
  [yml('a: [\nb'), 'config.yml:2: this is not valid YAML'],
  [yml('token: hunter2\n'), ':1: token cannot be set in a settings file'],
  [yml('extends: config.yml\n'), 'extends forms a cycle: .pyguard/config.yml → .pyguard/config.yml'],
  [yml('extends: ../../other.yml\n'), 'extends leads outside the repository'],
  [yml('baseline: ../other.json\n'), ':1: baseline leads outside the repository'],
  [yml('files: ["../*"]\n'), ':1: files leads outside the repository'],
  [
    { 'pyproject.toml': '[tool.ruff]\nignor = 1\n[tool.pyguard]\nignor = []\n' },
    'pyproject.toml:4: ignor is not a known key. Did you mean ignore?',
  ],
])('%j is refused', async (files, message) => {
  const { code, stdout, stderr } = await new Workspace(files).pyguard('config');
  expect({ code, stdout, lines: stderr.split('\n').length }).toEqual({ code: 2, stdout: '', lines: 2 });
  expect(stderr).toContain(message);
});

test.each([
  ['check --fail-om minor', {}, 'Did you mean --fail-on?'],
  ['check --only pakages', {}, 'Did you mean packages?'],
  ['check --format jsn', {}, 'Did you mean json?'],
  ['check --environment ../x', {}, '--environment: environment: expected a name'],
  ['check --config none.yml', {}, 'none.yml: there is no such file'],
  ['check --baseline', {}, '--baseline needs a value'],
  ['chek', {}, 'Did you mean check?'],
  ['check', { PYGUARD_FAILON: 'minor' }, 'Did you mean PYGUARD_FAIL_ON?'],
])('pyguard %s with %j is refused', async (args, variables, message) => {
  expect(await new Workspace().pyguard(args, variables)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});
