import { cpSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parse } from 'yaml';
import { tool } from '../../scripts/tools.js';
import { Workspace } from '../support/workspace.js';
const SECRETS = { DATABASE_URL: 'postgres://app:hunter2@db.example/app', API_TOKEN: 'hunter2' };

/** A project in whose environment the real pycheckem takes snapshots. */
async function withPycheckem() {
  const hook = { name: 'hooked', version: '1.0', files: { 'hooked.pth': 'import os' } };
  const workspace = await Workspace.with(['Router_Kit 2.3.7', hook], { '.env': 'PASSWORD=hunter2\n' });
  const source = (
    await workspace.must([tool('python'), '-c', 'import pycheckem; print(pycheckem.__path__[0])'])
  ).trim();
  cpSync(source, join(workspace.home, 'lib/pycheckem'), { recursive: true });
  const take = (file, variables = {}) =>
    workspace.must(
      [workspace.python, '-m', 'pycheckem', 'snapshot', '-o', file, '--include-sensitive', '--config-files', '.env'],
      { ...SECRETS, PYTHONPATH: join(workspace.home, 'lib'), ...variables },
    );
  return { workspace, take };
}

test("diff compares two of pycheckem's snapshots, in columns too, and shows no secret", async () => {
  const { workspace, take } = await withPycheckem();
  await take('old.json', { MODE: 'slow' });
  await workspace.install(['Router_Kit 3.0.0']);
  workspace.write({ '.env': 'PASSWORD=hunter2\nPORT=1' });
  await take('new.json', { MODE: 'fast', DATABASE_URL: SECRETS.DATABASE_URL.replace('db.', 'db2.') });

  expect((await workspace.report('diff old.json new.json')).skipped).toMatchObject([{ section: 'variables' }]);
  const { code, stdout } = await workspace.pyguard('diff old.json new.json --format side-by-side', {
    PYGUARD_VARIABLES: '*',
  });
  expect(code).toBe(1);
  expect(stdout).toMatch(
    /\| old\.json +\| new\.json +\| severity\n-+\+[^]*^router-kit +\| 2\.3\.7 +\| 3\.0\.0 +\| critical$[^]*^MODE +\| slow +\| fast[^]*`\.env` gained `PORT`/m,
  );
  expect(stdout).not.toContain('hunter2');
});

test('a baseline from its snapshot holds no secret, and the same environment passes against it', async () => {
  const { workspace, take } = await withPycheckem();
  await take('old.json');
  workspace.write({ '.pyguard/config.yml': 'variables: [DATABASE_URL, API_TOKEN]' });
  await workspace.accept('--from old.json');
  expect(workspace.read('old.json')).toContain('hunter2');
  expect(workspace.read('.pyguard/default.json')).not.toMatch(new RegExp(`hunter2|${basename(workspace.folder)}`));

  expect(await workspace.report('check', SECRETS)).toMatchObject({
    findings: [],
    skipped: [{ reason: expect.stringContaining('`startupHooks`') }],
  });
  await workspace.install(['Router_Kit 3.0.0']);
  expect(await workspace.findings('check', SECRETS)).toEqual(['critical package-upgraded router-kit']);
  await workspace.accept([], SECRETS);
  expect((await workspace.report('check', SECRETS)).skipped).toEqual([]);
});

test('init carries over what it ignores, and names a pattern that no glob can say', async () => {
  const settings = String.raw`[tool.pycheckem]
ignore_packages = ["pip"]
ignore_env_vars = ["HOSTNAME"]
ignore_patterns = ["types-.*", "^(boto|aws).*$", "a|b", 'x\w+']`;
  const workspace = new Workspace({ 'pyproject.toml': settings });
  expect((await workspace.pyguard('init')).stdout).toContain(String.raw`pattern x\w+`);
  expect(parse(workspace.read('.pyguard/config.yml'))).toEqual({
    ignore: ['pip', 'HOSTNAME', 'types-*', '{boto,aws}*', '{a,b}'],
  });
});
