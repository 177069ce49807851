import { devNull } from 'node:os';
import { resolve } from 'node:path';
import { expect, test } from '@jest/globals';
import { projectFiles } from '../../src/project/project-files.js';
import { readProject } from '../../src/project/read-project.js';
import { findIndexes } from '../../src/resolver/indexes.js';
import { Folder } from '../support/folder.js';
import { SAMPLES } from '../support/samples.js';

function indexesOf(variables, files = {}) {
  const { folder } = new Folder(files);
  const project = readProject(projectFiles(folder, folder), undefined);
  return findIndexes(project, { HOME: folder, PIP_CONFIG_FILE: devNull, ...variables }, folder);
}

test.each([
  [
    { PIP_INDEX_URL: 'https://a.example/simple/', PIP_EXTRA_INDEX_URL: 'https://b.example' },
    {},
    ['extra https://b.example', 'default https://a.example/simple'],
  ],
  [{ PIP_INDEX_URL: 'https://a.example', UV_DEFAULT_INDEX: 'https://b.example' }, {}, ['default https://b.example']],
  [{ HOST: 'c.example' }, { 'requirements.txt': '-i https://${HOST}/simple' }, ['default https://c.example/simple']],
  [{ PIP_EXTRA_INDEX_URL: 'https://a.example' }, SAMPLES.uv, ['default https://index.example/simple']],
  [{ PIP_NO_INDEX: 'yes', PIP_FIND_LINKS: 'wheels' }, {}, [`links ${resolve('wheels')}`, 'none ']],
])('%j gives its indexes', (variables, files, expected) => {
  expect(indexesOf(variables, files).entries.map(({ role, url }) => `${role} ${url}`)).toEqual(expected);
});

test.each([
  [{ PIP_INDEX_URL: 'https://me:p%40ss@a.example/simple' }, {}, ['me', 'p@ss']],
  [{ UV_INDEX: 'own=https://a.example/other', UV_INDEX_OWN_PASSWORD: 'secret' }, {}, ['', 'secret']],
  [
    {},
    { '.netrc': 'machine b.example login x password y\nmachine a.example login me password secret' },
    ['me', 'secret'],
  ],
  [{ PIP_INDEX_URL: 'https://me:secret@b.example/simple' }, {}, undefined],
])('with %j and %j, the login is %j', (variables, files, login) => {
  const indexes = indexesOf(variables, files);
  expect(indexes.login('https://a.example/simple')).toEqual(login);
  expect(JSON.stringify(indexes.entries)).not.toMatch(/secret|p%40ss/);
});
