import { ParkedFolders } from '../../src/trials/parked-folders.js';
import { Folder } from '../support/folder.js';

const releaseOf = (name, ...files) => ({ distribution: { metadataPath: name }, files });
const LIB = releaseOf('lib-1', 'lib/__init__.py', 'shared/lib.py', 'single.py', '../../bin/lib');
const OTHER = releaseOf('other-1', 'shared/other.py');

function site() {
  const folder = new Folder({
    'site/lib/__init__.py': '1',
    'site/lib/__pycache__/a.pyc': '',
    'site/shared/lib.py': '',
  });
  return { folder, parked: new ParkedFolders(folder.path('site'), folder.path('parked')) };
}

test("a release's own folder leaves and returns whole, and a shared one is left to be handled by its files", () => {
  const { folder, parked } = site();
  expect(parked.park(LIB, [OTHER])).toEqual(['shared/lib.py', 'single.py', '../../bin/lib']);
  expect(folder.has('site/lib')).toBe(false);
  expect(parked.bringBack(releaseOf('lib-2', 'lib/__init__.py'))).toEqual(['lib/__init__.py']);
  expect(parked.bringBack(LIB)).not.toContain('lib/__init__.py');
  expect(folder.has('site/lib/__pycache__/a.pyc')).toBe(true);
});

test('a folder that another release has made meanwhile is not replaced', () => {
  const { folder, parked } = site();
  parked.park(LIB, []);
  folder.write({ 'site/shared/other.py': '' });
  expect(parked.bringBack(LIB)).toContain('shared/lib.py');
  expect(folder.has('site/shared/other.py')).toBe(true);
});
