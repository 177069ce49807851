import { writtenInputs } from '../../src/ci/gitlab-inputs.js';
import { Folder } from '../support/folder.js';

test.each([
  [
    'a list of includes',
    'include:\n- remote: https://ci.example/a.yml\n  inputs: { issue: false }\n- b.yml',
    ['issue'],
  ],
  ['one include', 'include:\n  local: a.yml\n  inputs: { issue: false }\njob:\n  script: !reference [a, b]', ['issue']],
  ['no inputs', 'include: a.yml', []],
  ['a file that cannot be read', 'include: [', []],
])('the inputs that are written in %s', (_, text, names) => {
  const { folder } = new Folder({ '.gitlab-ci.yml': text });
  expect(writtenInputs({ GITLAB_CI: 'true', CI_PROJECT_DIR: folder })).toEqual(names);
});
