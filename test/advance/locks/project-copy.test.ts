import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { ProjectCopy } from '../../../src/advance/locks/project-copy.js';
import { Folder, scratch } from '../../support/folder.js';

function copied() {
  const top = new Folder({
    'repository/pyproject.toml': 'old',
    'repository/.python-version': '',
    'repository/.venv/pyvenv.cfg': '',
    'repository/.uv-cache/large': '',
    'sibling/pyproject.toml': '',
    'unrelated/file': '',
  });
  symlinkSync(top.path('repository/pyproject.toml'), top.path('repository/linked.toml'));
  return { top, copy: new ProjectCopy([top.path('repository'), top.path('sibling')], scratch('copy-')) };
}

test('it has hidden files and the folders that the project depends on, but no environment and no cache', () => {
  const { top, copy } = copied();
  const paths = ['.python-version', '../sibling/pyproject.toml', '.venv', '.uv-cache', '../unrelated'];
  expect(paths.filter((path) => existsSync(`${copy.pathOf(top.path('repository'))}/${path}`))).toEqual(
    paths.slice(0, 2),
  );
});

test('a tool that writes through a link stays in the copy', () => {
  const { top, copy } = copied();
  writeFileSync(copy.pathOf(top.path('repository/linked.toml')), 'new');
  expect(top.read('repository/pyproject.toml')).toBe('old');
  expect(readFileSync(copy.pathOf(top.path('repository/pyproject.toml')), 'utf8')).toBe('new');
});

test("a tool's text gets the project's own paths back", () => {
  const { top, copy } = copied();
  const path = top.path('repository');
  expect(copy.asOriginal(`-e file://${copy.pathOf(path)} in ${copy.pathOf(path)}`)).toBe(
    `-e file://${path} in ${path}`,
  );
});
