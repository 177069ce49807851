import { rmSync } from 'node:fs';
import { isSecretName } from '../../src/base/text.js';
import { renderTree } from '../../src/report/formats/explanation-tree.js';
import { LocalProject } from '../support/local-project.js';

test.each(['./a.cfg', '{conf/b.yml,a.cfg}', 'conf/../a.cfg'])(
  'a file that is watched as %s is missed when it goes',
  async (pattern) => {
    const project = new LocalProject([], { 'a.cfg': '', 'conf/b.yml': '' });
    await project.accept({ files: [pattern] });
    rmSync(project.path('a.cfg'));
    expect(await project.findings({ files: [pattern] })).toEqual(['minor file-changed a.cfg']);
  },
);

test('a pattern that matches nothing is a warning', async () => {
  expect((await new LocalProject().check({ files: ['typo/*'] })).warnings).toEqual([
    expect.stringContaining('`typo/*`'),
  ]);
});

test('config.yaml is read, and refused beside config.yml', async () => {
  const project = new LocalProject([], { '.pyguard/config.yaml': 'fail-on: minor' });
  expect((await project.check()).failOn).toBe('minor');
  project.write({ '.pyguard/config.yml': '' });
  await expect(project.check()).rejects.toThrow('Keep one of them');
});

test('secret names match by whole word', () => {
  const [secret, plain] = [
    ['GH_TOKEN', 'PGPASSWORD', 'apiKey', 'AWS_SECRET_ACCESS_KEY', 'NPM_AUTH', 'DB_CONNECTION_STRING'],
    ['TOKENIZERS_PARALLELISM', 'GIT_AUTHOR_NAME', 'MONKEY'],
  ];
  expect([...secret, ...plain].filter(isSecretName)).toEqual(secret);
});

test('a variable that an earlier release recorded only as set has not changed, and then its value counts', async () => {
  const [project, settings] = [new LocalProject(), { variables: ['TOKENIZERS_PARALLELISM'] }];
  project.variables.TOKENIZERS_PARALLELISM = 'true';
  await project.accept(settings);
  project.variables.TOKENIZERS_PARALLELISM = 'false';
  expect(await project.findings(settings)).toEqual(['minor variable-changed TOKENIZERS_PARALLELISM']);
  project.edit('.pyguard/default.json', '"true"', 'true');
  expect(await project.findings(settings)).toEqual([]);
});

test('why ends on a ring of 3,000 packages', () => {
  const packages = Object.fromEntries(
    Array.from({ length: 3000 }, (_, i) => [`p${i}`, { requiredBy: [{ name: `p${(i + 1) % 3000}` }] }]),
  );
  expect(renderTree({ package: 'p0', packages, via: [], importedBy: [] }).at(-1)).toContain('100 levels, the limit');
});
