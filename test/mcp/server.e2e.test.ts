import { symlinkSync } from 'node:fs';
import { relative } from 'node:path';
import { Folder } from '../support/folder.js';
import { connectMcp } from '../support/mcp-client.js';
import { brokenByRouter, movedProject, release } from '../support/moving-project.js';
import { posixTest, PYTHON } from '../support/workspace.js';

posixTest('each tool answers with structured results, and sees the project as it is now', async () => {
  const { workspace } = await brokenByRouter({ files: { 'old.txt': 'web==1.0', 'new.txt': 'web==2.0' } });
  await workspace.commit();
  const { client, call } = await connectMcp(workspace);
  const result = async (...args) => (await call(...args)).structuredContent;

  const { tools } = await client.listTools();
  expect(
    tools.map(({ name, annotations, outputSchema }) => [name, annotations.readOnlyHint, outputSchema.type]),
  ).toEqual(['check', 'diff', 'why', 'history', 'forecast'].map((name) => [name, true, 'object']));
  expect(await result('check')).toMatchObject({
    passed: false,
    findings: [{ subject: 'noise' }, { subject: 'router' }],
  });
  expect(await result('diff', { old: 'old.txt', new: 'new.txt' })).toMatchObject({
    findings: [{ subject: 'web', after: '2.0' }],
  });
  expect(await result('why', { package: 'router' })).toMatchObject({ via: ['web', 'router'] });
  expect(await result('history', { package: 'router' })).toMatchObject({ changes: [{ after: '1.0' }] });
  expect(await result('forecast', { with: ['router<1.2'] })).toMatchObject({
    findings: [{ subject: 'router', after: '1.1' }],
  });

  workspace.write({ '.pyguard/config.yml': 'fail-on: never' });
  expect(await result('check', { only: ['packages'] })).toMatchObject({ passed: true });
});

posixTest('it runs none of the project, writes nothing, and reads no file outside the project', async () => {
  const marking = release('marker', '2.0', [], { code: 'open("imported", "w")' });
  const { workspace } = await movedProject({
    before: ['marker 1.0'],
    after: [marking],
    files: { 'requirements.txt': 'marker', '.pyguard/config.yml': 'smoke: true\nupstream: true\ncache-dir: cache' },
  });
  const outside = new Folder({ 'list.txt': 'outside==1.0' }).path('list.txt');
  symlinkSync(outside, workspace.path('link.txt'));
  workspace.variables.PYGUARD_TEST = 'python -c "import marker"';
  await workspace.commit();
  const { call } = await connectMcp(workspace);

  expect((await call('check')).structuredContent.findings[0].subject).toBe('marker');
  const refused = [
    ['check', { test: 'python -c "import marker"' }],
    ['check', { python: PYTHON }],
    ['check', { project: '..' }],
    ['forecast', { with: ['marker @ file:///marker'] }],
    ...[outside, relative(workspace.folder, outside), 'link.txt'].map((old) => [
      'diff',
      { old, new: 'requirements.txt' },
    ]),
  ];
  for (const [name, values] of refused) expect(await call(name, values)).toMatchObject({ isError: true });
  expect(await workspace.must(['git', 'status', '--porcelain'])).toBe('');
});
