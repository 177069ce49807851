import { readdirSync } from 'node:fs';
import { keepingProject } from '../../src/surroundings/kept-project.js';
import { Folder } from '../support/folder.js';

test('a trial that ends in an error leaves the sources, the locks and the environments of tox as they were', async () => {
  const project = new Folder({ 'src/app.py': 'mine', 'poetry.lock': 'mine', '.tox/py/marker': 'mine' });
  const [originals, at] = [new Folder(), project.path];
  const replaced = [];
  const kept = {
    locks: [at('poetry.lock'), at('uv.lock')],
    workFolders: [at('.tox'), at('.nox')],
    originals: { of: project.folder, to: originals.folder },
    onReplace: (path) => replaced.push(path),
  };
  const trial = keepingProject(kept, async () => {
    expect(project.has('.tox/py')).toBe(false);
    originals.write({ 'src/app.py': 'mine' });
    const written = ['src/app.py', 'poetry.lock', 'uv.lock', '.tox/py/marker', '.tox/lint/marker', '.nox/tests/marker'];
    project.write(Object.fromEntries(written.map((path) => [path, 'of the trial'])));
    throw new Error('stopped');
  });
  await expect(trial).rejects.toThrow('stopped');
  expect(replaced).toEqual(['poetry.lock', 'uv.lock', 'src/app.py'].map((path) => at(path)));
  expect([readdirSync(project.folder), readdirSync(at('.tox'))]).toEqual([['.tox', 'poetry.lock', 'src'], ['py']]);
  for (const path of ['src/app.py', 'poetry.lock', '.tox/py/marker']) expect(project.read(path)).toBe('mine');
});
