import { symlinkSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { expandGlob } from '../../src/io/find-files.js';
import { relativePath } from '../../src/io/paths.js';
import { Folder, scratch } from '../support/folder.js';

const tree = new Folder(
  Object.fromEntries(
    [
      'a.yml',
      '.b.yml',
      'z.yml',
      'conf/c.yml',
      'conf/deep/d.yml',
      '.github/e.yml',
      'env/pyvenv.cfg',
      'env/f.yml',
      'node_modules/g.yml',
      'my (app)/h.yml',
    ].map((name) => [name, '']),
  ),
);
const found = (glob, from = tree) => expandGlob(from.folder, glob).map((path) => relativePath(from.folder, path));

test.each([
  ['*.yml', ['.b.yml', 'a.yml', 'z.yml']],
  ['./conf/*.yml', ['conf/c.yml']],
  ['conf\\deep\\*.yml', ['conf/deep/d.yml']],
  ['**/*.yml', ['.b.yml', 'a.yml', 'z.yml', 'conf/c.yml', 'conf/deep/d.yml', 'my (app)/h.yml']],
  ['**/.github/*.yml', ['.github/e.yml']],
  ['*/[e-g].yml', ['.github/e.yml', 'env/f.yml', 'node_modules/g.yml']],
  ['conf/**', ['conf/c.yml', 'conf/deep', 'conf/deep/d.yml']],
  ['c*', ['conf']],
  ['* (app)/*', ['my (app)/h.yml']],
  ['{conf/c.yml,a.yml}', ['a.yml', 'conf/c.yml']],
  ['conf/../?.yml', ['a.yml', 'z.yml']],
  ['a.yml', ['a.yml']],
  ['absent/*.yml', []],
])('%s finds %j', (glob, expected) => {
  expect(found(glob)).toEqual(expected);
});

test('a glob may be absolute', () => {
  expect(expandGlob(scratch(), tree.path('conf', '*.yml'))).toEqual([tree.path('conf/c.yml')]);
});

test('a star follows a link, two stars do not, and a cycle of links ends', () => {
  const linked = new Folder({ 'real/a.yml': '' });
  symlinkSync(linked.path('real'), linked.path('link'), 'junction');
  symlinkSync(linked.folder, linked.path('real/up'), 'junction');
  expect(found('*/a.yml', linked)).toEqual(['link/a.yml', 'real/a.yml']);
  expect(found('**/a.yml', linked)).toEqual(['real/a.yml']);
  expect(found('**/*/a.yml', linked).length).toBeLessThan(10);
});
