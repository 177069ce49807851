import { isUncommitted } from '../../src/project/uncommitted.js';
import { Folder } from '../support/folder.js';

test.each([
  [{ '.gitignore': '# locks\r\nuv.lock\r\n' }, true],
  [{ '.gitignore': '*.lock' }, true],
  [{ '.gitignore': '/api/uv.lock' }, true],
  [{ '.gitignore': '/uv.lock\n#uv.lock' }, false],
  [{ '.gitignore': '*.lock', 'api/.gitignore': '!uv.lock' }, false],
  [{}, false],
])('without git, %j decides whether a lock is committed', (files, isIgnored) => {
  const project = new Folder({ ...files, 'api/uv.lock': '' });
  expect(isUncommitted(project.path('api/uv.lock'), project.folder, {})).toBe(isIgnored);
});
