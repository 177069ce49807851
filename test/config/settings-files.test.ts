import { expect, test } from '@jest/globals';
import { mergeLayers } from '../../src/config/layers.js';
import { fileLayers } from '../../src/config/settings-files.js';
import { readText } from '../../src/io/files.js';
import { Folder } from '../support/folder.js';

async function settingsOf(files) {
  const { folder } = new Folder(files);
  const source = { projectFolder: folder, repositoryFolder: folder, read: async (file) => readText(file) };
  return mergeLayers(await fileLayers(source, undefined));
}

test('the settings file wins over pyproject.toml, and both over what they extend', async () => {
  const { settings, origins } = await settingsOf({
    '.pyguard/config.yml': 'extends: PYGUARD_team.yml\nfail-on: minor\nsmoke:\n',
    '.pyguard/PYGUARD_team.yml': 'comment: never\nignore: [team]\n',
    'pyproject.toml':
      '[tool.pyguard]\nfail-on = "never"\nignore = ["toml"]\noverrides = [{ severity = "info", until = 2027-03-01 }]\n',
  });
  expect(settings).toMatchObject({
    'fail-on': 'minor',
    ignore: ['toml'],
    smoke: false,
    overrides: [{ until: '2027-03-01' }],
  });
  expect(origins.comment.layer).toBe('file');
});

test.each([
  ['ignor: []', ':1: ignor is not a known key. Did you mean ignore?'],
  ['tools:\n  git: { schem: exact }', ':2: tools.git.schem is not a known key. Did you mean scheme?'],
  ['overrides: [{}]', 'overrides.0.severity is missing'],
  ['timeout: 30', 'expected a time with its unit'],
  ['remote: ssh prod', 'Use the variable PYGUARD_REMOTE.'],
  ['extends: gone.yml', 'there are no settings in'],
  ['extends: config.yml', 'extends forms a cycle'],
  ['python: ../bin/python', 'python leads outside the repository'],
  ['ignore: [*a]', 'Quote values that start with *.'],
])('%j is refused', async (text, message) => {
  await expect(settingsOf({ '.pyguard/config.yml': text })).rejects.toThrow(message);
});
