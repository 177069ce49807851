// With 4 GB of address space, a file is read or refused with its limit, and a request works.
import { CLI } from '../../scripts/tools.js';
import { indexedProject } from '../support/upstream.js';
import { linuxTest, Workspace } from '../support/workspace.js';

const limited = (workspace, ...args) =>
  workspace.run(['/bin/sh', '-c', 'ulimit -v 4000000; exec "$@"', '-', process.execPath, CLI, ...args]);

linuxTest.each([
  ['a YAML of 20 MB', '.pyguard/config.yml', () => '- a\n'.repeat(5e6), '16 MB, the limit for YAML'],
  ['a YAML of many values', '.pyguard/config.yml', () => `a: [${'1,'.repeat(2e6)}]`, 'values, the limit for YAML'],
  ['a JSON of 126 MB', '.pyguard/default.json', () => `[${'{},'.repeat(42e6)}1]`, 'values, the limit for JSON'],
  [
    'a TOML key of 200,000 parts',
    'pyproject.toml',
    () => `[tool.pyguard]\n${'a.'.repeat(2e5)}a = 1`,
    'levels, the limit',
  ],
])('%s is refused', async (_, file, text, limit) => {
  const workspace = await Workspace.with([], { [file]: text() });
  expect(await limited(workspace, 'check')).toMatchObject({ code: 2, stderr: expect.stringContaining(limit) });
});

linuxTest('the index is reached', async () => {
  const { workspace, index } = await indexedProject();
  index.files = index.files.filter(({ name }) => name !== 'old');
  index.release(['old 2.0']);
  expect((await limited(workspace, 'hold', '--upstream')).stderr).toContain('old 1.0 is gone from the index');
});
