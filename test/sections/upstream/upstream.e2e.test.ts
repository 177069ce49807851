import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { openCache } from '../../../src/resolver/resolution-cache.js';
import { brief } from '../../support/builders.js';
import { scratch } from '../../support/folder.js';
import { PackageIndex } from '../../support/package-index.js';
import { indexedProject } from '../../support/upstream.js';
import { posixTest } from '../../support/workspace.js';

const UPSTREAM = 'check --upstream --only upstream';
const cacheFiles = ({ variables: { PYGUARD_CACHE_DIR: folder } }) =>
  readdirSync(folder).map((name) => join(folder, name));

describe.each(['uv', 'pip'])('with %s', (installer) => {
  posixTest.each([undefined, 'user:hunter2/@'])(
    'a forecast equals what is then installed (login %s)',
    async (login) => {
      const { index, workspace } = await indexedProject(installer, login);
      index.release(['web 1.1 router>=1 fresh', 'router 2.0', 'fresh 1.0'], '2024-01-11T00:00:00Z');
      const before = readdirSync(workspace.folder);
      const { code, findings, skipped, upstream } = await workspace.report('forecast');
      expect([code, skipped, readdirSync(workspace.folder)]).toEqual([1, [], before]);
      expect(upstream).toMatchObject({ packagesBehind: 2, daysBehind: 20 });
      expect(
        cacheFiles(workspace)
          .map((file) => readFileSync(file, 'utf8'))
          .join(),
      ).not.toContain('hunter2');
      expect(await workspace.findings('check --only packages')).toEqual([]);

      await workspace.uvPip('uninstall', 'web', 'router', 'old');
      await (installer === 'uv' ? workspace.uvPip : workspace.pip)(
        'install',
        '--index-url',
        workspace.variables.PIP_INDEX_URL,
        '-r',
        'requirements.txt',
      );
      const changes = (list) =>
        list
          .map(({ rule, severity, subject, before: from, after }) => [rule, severity, subject, from, after].join())
          .sort();
      expect(changes(findings)).toEqual(changes((await workspace.report('check --only packages')).findings));
      expect(findings).toHaveLength(4);
    },
  );

  posixTest("an impossible resolution has the resolver's explanation, and an outage is not one", async () => {
    const { index, workspace } = await indexedProject(installer);
    workspace.write({ 'requirements.txt': 'web\nrouter>5' });
    expect((await workspace.report(UPSTREAM)).findings).toMatchObject([
      { rule: 'resolution-impossible', message: expect.stringContaining('router>5') },
    ]);
    for (const status of [503, 401]) {
      index.intercept = () => ({ status });
      const report = await workspace.report(`${UPSTREAM} --no-cache`);
      expect([report.code, report.findings]).toEqual([0, []]);
      expect(report.skipped[0].reason).toMatch(/^No fresh resolution was made.*(503|401)/);
    }
  });

  posixTest('a source distribution is not built without the setting', async () => {
    const { index, workspace } = await indexedProject(installer);
    index.files.push({ ...index.files[0], name: 'legacy', version: '1.0', filename: 'legacy-1.0.tar.gz' });
    workspace.write({ 'requirements.txt': 'legacy' });
    expect(await workspace.report(UPSTREAM)).toMatchObject({
      findings: [],
      skipped: [{ reason: expect.stringContaining('build-sdists') }],
    });
    expect(index.requests.map(({ path }) => path)).not.toContain('/files/legacy-1.0.tar.gz');
  });

  posixTest(
    'a warm run starts no resolver and makes no request; another requirement or interpreter misses',
    async () => {
      const { index, workspace } = await indexedProject(installer);
      index.release(['router 2.0'], '2024-01-31T00:00:00Z');
      const cold = await workspace.report(UPSTREAM);
      expect(cold.findings).toMatchObject([
        {
          rule: 'resolution-differs',
          severity: 'info',
          before: '1.0',
          after: '2.0',
          wouldBe: 'critical',
          daysBehind: 30,
        },
      ]);
      index.requests.length = 0;
      workspace.write({ 'requirements.txt': '# another comment\nWeb >= 1\n' });
      // The resolver works in a temporary folder, so it cannot run without one.
      const warm = await workspace.report(UPSTREAM, { TMPDIR: workspace.path('none') });
      expect([warm.findings, warm.upstream.cacheHit, index.requests]).toEqual([cold.findings, true, []]);
      workspace.write({ 'requirements.txt': 'web>=1\nrouter<2' });
      expect(await workspace.report(UPSTREAM)).toMatchObject({ findings: [], upstream: { cacheHit: false } });

      const real = workspace.python;
      workspace.write({
        'other/python': `#!/bin/sh\n${real} "$@" | /usr/bin/sed 's/"version":"3\\.\\([0-9]*\\)\\.[0-9]*/"version":"3.\\1.99/'`,
      });
      expect((await workspace.report(`${UPSTREAM} --python other/python`)).upstream.cacheHit).toBe(false);
    },
  );
});

posixTest.each([false, true])(
  'yanks, advisories and statuses are rated against the baseline (HTML index: %s)',
  async (htmlOnly) => {
    const { index, workspace } = await indexedProject();
    index.release(['router 1.1', 'bad 1.0']);
    await workspace.install(['router 1.1', 'bad 1.0']);
    index.yank('router', '1.1', 'breaks "<b>" tags');
    index.yank('old', '1.0', 'gone');
    index.release(['old 1.1']);
    const advisory = (id, fixed, more = {}) => ({ id, aliases: [], fixed_in: fixed, ...more });
    const advisories = [
      advisory('GHSA-1', ['0.9', '1.2'], { aliases: ['PYSEC-1'] }),
      advisory('PYSEC-1', ['1.2']),
      advisory('GHSA-2', ['1.4']),
      advisory('GHSA-3', [], { withdrawn: '2024' }),
    ];
    Object.assign(index, {
      htmlOnly,
      statuses: { bad: 'quarantined', web: 'archived' },
      vulnerabilities: { 'web 1.0': advisories },
    });
    const { findings, skipped } = await workspace.report(UPSTREAM);
    expect(brief(findings).filter((line) => !line.includes('differs'))).toEqual([
      'critical package-quarantined bad',
      'major package-yanked router',
      'minor package-yanked old',
      ...(htmlOnly ? [] : ['minor package-vulnerable web']),
      'info package-archived web',
    ]);
    expect(findings[1].message).toContain('breaks "<b>" tags');
    expect(JSON.stringify(htmlOnly ? skipped : findings)).toContain(
      htmlOnly ? 'offers no advisories' : '2 known vulnerabilities: GHSA-1, PYSEC-1 and GHSA-2. 1.4 is the first',
    );
  },
);

posixTest('a release younger than min-release-age is major', async () => {
  const { index, workspace } = await indexedProject();
  index.release(['router 1.1'], new Date(Date.now() - 86_400_000).toISOString());
  await workspace.install(['router 1.1']);
  expect(await workspace.findings(UPSTREAM)).toEqual([]);
  expect(await workspace.findings(`${UPSTREAM} --min-release-age 3d`)).toEqual(['major package-too-new router']);
});

posixTest('expired entries are revalidated, serve when the index is down, and never fail the build then', async () => {
  const { index, workspace } = await indexedProject();
  index.yank('router', '1.0', 'oops');
  const args = `${UPSTREAM} --fail-on minor --cache-ttl 0s`;
  expect((await workspace.report(args)).code).toBe(1);
  index.requests.length = 0;
  expect((await workspace.report(args)).code).toBe(1);
  expect(
    index.requests.filter(({ headers }) => headers['user-agent'] === 'pyguard' && headers['if-none-match']),
  ).toHaveLength(3);
  index.intercept = () => ({ status: 503, headers: { 'retry-after': '0' } });
  const report = await workspace.report(args);
  expect([report.code, report.skipped]).toEqual([
    0,
    [{ section: 'upstream', reason: expect.stringContaining('expired cache entry') }],
  ]);
  expect(brief(report.findings)).toContain('minor package-yanked router');
});

posixTest('two jobs can write the cache at once, and a damaged entry is a miss', async () => {
  const { index, workspace } = await indexedProject();
  index.release(['router 2.0']);
  const [first, second] = await Promise.all([workspace.findings(UPSTREAM), workspace.findings(UPSTREAM)]);
  expect([first, second]).toEqual([['info resolution-differs router'], first]);
  cacheFiles(workspace).forEach((file, i) =>
    writeFileSync(file, i % 2 ? '' : readFileSync(file, 'utf8').replaceAll('2.0', '7.0')),
  );
  expect((await workspace.report(UPSTREAM)).findings).toMatchObject([{ after: '2.0' }]);
});

test('the cache stays within its size and leaves other files alone', async () => {
  const folder = scratch();
  writeFileSync(join(folder, 'mine.json'), '');
  const cache = openCache({ folder, seconds: 60, now: new Date(), log: undefined, maxBytes: 10 * 4096 });
  for (let i = 0; i < 30; i++) await cache.get([i], async () => ({ value: i }));
  cache.close();
  expect([readdirSync(folder).length, readdirSync(folder).includes('mine.json')]).toEqual([11, true]);
});

posixTest("the project's own index wins, with a login from netrc, and no other hears a name", async () => {
  const { index, workspace } = await indexedProject('uv', 'user:hunter2');
  const other = await new PackageIndex().start();
  workspace.write({ 'requirements.txt': `--index-url ${index.simple}\nweb` });
  workspace.write({ '.netrc': 'machine 127.0.0.1 login user password hunter2' }, workspace.home);
  expect(await workspace.report(UPSTREAM, { PIP_INDEX_URL: other.simple })).toMatchObject({
    findings: [],
    skipped: [],
  });
  expect(other.requests).toEqual([]);
});

posixTest('requests go through the configured proxy, a few at a time', async () => {
  const { index, workspace } = await indexedProject();
  const names = Array.from({ length: 30 }, (_, i) => `extra${i} 1.0`);
  index.release(names);
  await workspace.install(names);
  let [open, most] = [0, 0];
  index.intercept = async () => {
    most = Math.max(most, ++open);
    await new Promise((done) => setTimeout(done, 30));
    open--;
  };
  workspace.write({ 'requirements.txt': '' });
  const { skipped } = await workspace.report(UPSTREAM, {
    PIP_INDEX_URL: 'http://index.example/simple',
    PIP_PROXY: index.url,
  });
  expect([skipped.length, index.requests[0].headers.host, most]).toEqual([1, 'index.example', 8]);
});

posixTest('--with answers what a requirement would change', async () => {
  const { index, workspace } = await indexedProject();
  index.release(['router 2.0 core', 'core 1.0']);
  workspace.write({ 'requirements.txt': 'web\nrouter<2' });
  expect(await workspace.findings('forecast')).toEqual([]);
  expect(await workspace.findings('forecast --with router>=2')).toEqual([
    'critical package-upgraded router',
    'minor package-added core',
  ]);
});

posixTest('--target-python lists what blocks the upgrade, and the lowest version that clears it', async () => {
  const { index, workspace } = await indexedProject();
  const minor = (await workspace.snapshot()).python.version.split('.')[1];
  const built = (version, python) => ({ name: 'native', version, tag: `cp3${python}-cp3${python}-any` });
  index.release([
    { name: 'capped', version: '1.0', headers: ['Requires-Python: <3.15'] },
    built('1.0', minor),
    built('1.1', minor),
    built('1.2', 15),
    built('1.3', 15),
  ]);
  await workspace.install(['capped 1.0', 'native 1.0']);
  workspace.write({
    'pyproject.toml': '[project]\nrequires-python = ">=3.9,<3.15"',
    'app/a.py':
      '"""\nimport sre_compile\n"""\nimport os, sre_parse as p\ntry:\n    import sre_constants\nexcept ImportError:\n    pass\n',
  });
  expect((await workspace.report('forecast --target-python 3.15')).findings).toMatchObject([
    { subject: 'capped', message: expect.stringContaining('requires Python `<3.15`. No release') },
    { subject: 'native', after: '1.2', message: expect.stringContaining('no wheel for Python 3.15') },
    { subject: 'python', location: { file: 'pyproject.toml', line: 2 } },
    { subject: 'sre_parse', location: { file: 'app/a.py', line: 4 } },
  ]);
});

posixTest(
  'a forecast says that it has passed over a later release without a wheel, unless a range excludes that',
  async () => {
    const { index, workspace } = await indexedProject('uv');
    const [wheel] = index.files.filter(({ name }) => name === 'router');
    index.files.push({ ...wheel, version: '9.0', filename: 'router-9.0.tar.gz' });
    expect((await workspace.report('forecast')).skipped).toMatchObject([
      { reason: expect.stringContaining('router 9.0 has only a source') },
    ]);
    expect((await workspace.report(['forecast', '--with', 'router<9'])).skipped).toEqual([]);
  },
);
