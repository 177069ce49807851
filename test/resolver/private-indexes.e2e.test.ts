import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { tool, TOOLS } from '../../scripts/tools.js';
import { release } from '../support/moving-project.js';
import { PackageIndex } from '../support/package-index.js';
import { PASSWORD, privateIndex, USER } from '../support/private-index.js';
import { pathWith } from '../support/upstream.js';
import { buildWheels, posixTest, Workspace } from '../support/workspace.js';

const router = (version) => release('router', version, [], { code: version < '1.2' ? 'def route(): pass' : '' });
const WEB = release('web', '1.0', ['router>=1'], { code: 'from router import route' });
const PRIVATE = [WEB, ...['1.0', '1.1', '1.2', '1.3'].map(router)];

/** A project that has accepted `web` and `router` 1.0, with only this installer at hand. */
async function project(installer, files = {}, variables = {}) {
  const workspace = await Workspace.with([WEB, router('1.0')], { 'requirements.txt': 'web', ...files });
  if (installer === 'pip') await workspace.must([workspace.python, '-m', 'ensurepip']);
  await workspace.accept();
  const uv = { uv: ['uv'], pip: [undefined], 'old uv': [undefined, ['uv', join(TOOLS, 'python/old/bin/uv')]] }[
    installer
  ];
  Object.assign(workspace.variables, {
    PATH: pathWith(...uv),
    PIP_RETRIES: '0',
    UV_HTTP_RETRIES: '0',
    PYGUARD_CACHE_DIR: join(workspace.home, 'cache'),
    ...variables,
  });
  return workspace;
}

const forecast = async (workspace) => {
  const { findings, skipped } = await workspace.report('forecast --no-cache');
  return [
    ...findings.map(({ rule, subject, after }) => `${rule} ${subject} ${after}`),
    ...skipped.map(({ reason }) => reason).filter((text) => !text.includes('advisories')),
  ];
};
const NEWEST = ['package-upgraded router 1.3'];

posixTest.each([
  ['uv', 'the address'],
  ['pip', 'a default entry of .netrc'],
])(
  'with %s and a login in %s, every command works behind TLS, and the password gets nowhere',
  async (installer, place) => {
    const index = await privateIndex(PRIVATE);
    const inAddress = place === 'the address';
    const workspace = await project(
      installer,
      {},
      { PIP_INDEX_URL: inAddress ? index.withLogin : index.simple, PIP_CERT: index.authority },
    );
    if (!inAddress) {
      workspace.write(
        { '.netrc': `machine other.example login a password b\ndefault login ${USER} password ${PASSWORD}` },
        workspace.home,
      );
    }
    const outputs = [];
    async function run(...args) {
      const { stdout, stderr } = await workspace.pyguard([...args, '--verbose']);
      outputs.push(stdout, stderr);
      return stdout;
    }

    expect(await run('check', '--upstream')).toContain('takes router from 1.0 to 1.3');
    workspace.write({ 'requirements.txt': 'web\nrouter>=1.1' });
    expect((await run('hold')).match(/^\w.*/gm)).toEqual(expect.arrayContaining(['web==1.0']));
    expect(outputs.join()).not.toContain('router==1.0\n');
    workspace.write({ 'requirements.txt': 'web' });
    await workspace.install([router('1.3')]);
    const test = ['--test', 'python -c "import web"', '--format', 'json'];
    expect(JSON.parse(await run('check', ...test)).findings[0]).toMatchObject({ rule: 'culprit', firstBad: '1.2' });
    expect(JSON.parse(await run('advance', ...test)).snapshot.packages.router.version).toBe('1.1');

    const written = [workspace.variables.PYGUARD_CACHE_DIR, workspace.path('.pyguard')].flatMap((folder) =>
      readdirSync(folder, { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map((entry) => readFileSync(join(entry.parentPath, entry.name), 'utf8')),
    );
    expect(written.length).toBeGreaterThan(1);
    expect([...outputs, ...written].join()).not.toContain(PASSWORD.slice(0, 9));
  },
);

posixTest.each(['uv', 'pip'])(
  'with %s, an untrusted certificate is named, unless the host is trusted',
  async (installer) => {
    const index = await privateIndex(PRIVATE);
    const workspace = await project(installer, {}, { PIP_INDEX_URL: index.withLogin });
    expect((await forecast(workspace)).join()).toMatch(/certificate of 127\.0\.0\.1:\d+ is not trusted/);
    workspace.write({ 'requirements.txt': '--trusted-host 127.0.0.1\nweb' });
    expect(await forecast(workspace)).toEqual(NEWEST);
  },
);

posixTest.each(['uv', 'pip'])(
  'with %s, an extra index of pip that answers 401 is passed over, and a yank is seen',
  async (installer) => {
    const [index, locked] = await Promise.all([new PackageIndex().start(), new PackageIndex().start()]);
    index.release(PRIVATE).yank('router', '1.0', 'broken');
    locked.login = 'someone:else';
    const workspace = await project(installer, {}, { PIP_INDEX_URL: index.simple, PIP_EXTRA_INDEX_URL: locked.simple });
    expect(await forecast(workspace)).toEqual(
      expect.arrayContaining([...NEWEST, expect.stringMatching(/yanked router/)]),
    );
  },
);

posixTest('an old uv asks the configured index, and no other', async () => {
  const [index, proxy] = await Promise.all([new PackageIndex().start(), new PackageIndex().start()]);
  index.release(PRIVATE);
  const workspace = await project('old uv', {}, { PIP_INDEX_URL: index.simple, HTTPS_PROXY: proxy.url });
  expect([await forecast(workspace), proxy.requests]).toEqual([NEWEST, []]);
});

describe("Poetry's sources", () => {
  async function poetryProject(installer, priority) {
    const [primary, second] = await Promise.all([new PackageIndex().start(), new PackageIndex().start()]);
    primary.release(['1.0', '1.1'].map(router));
    second.release(PRIVATE);
    const source = (name, { simple }, rank) =>
      `[[tool.poetry.source]]\nname = "${name}"\nurl = "${simple}"\npriority = "${rank}"`;
    const workspace = await project(installer, {
      'requirements.txt': '',
      'pyproject.toml': `[tool.poetry]\npackage-mode = false\n[tool.poetry.dependencies]\npython = ">=3.9"\nweb = { version = "*", source = "second" }\n${source('second', second, priority)}\n${source('primary', primary, 'primary')}`,
    });
    await workspace.must([tool('poetry'), 'lock'], { PATH: dirname(workspace.python) });
    await workspace.install([router('1.0')]);
    primary.requests.length = 0;
    return { workspace, askedFor: () => primary.requests.map(({ path }) => path).join() };
  }

  posixTest.each(['supplemental', 'explicit'])(
    'are asked in its order, and a package of the %s one is named to no other',
    async (priority) => {
      const { workspace, askedFor } = await poetryProject('uv', priority);
      expect(workspace.read('poetry.lock')).toMatch(/name = "router"\nversion = "1.1"/);
      expect(await forecast(workspace)).toEqual(['package-upgraded router 1.1']);
      expect(askedFor()).not.toContain('web');
    },
  );

  posixTest.each(['pip', 'old uv'])(
    'are not handed to %s, which cannot keep a package to its source',
    async (installer) => {
      const { workspace, askedFor } = await poetryProject(installer, 'explicit');
      expect((await forecast(workspace)).join()).toContain('web must come from its own index');
      expect(askedFor()).not.toContain('web');
    },
  );
});

posixTest.each([
  ['uv', ['1.0', '1.1']],
  ['pip', ['1.0', '1.1']],
  ['uv', ['1.1']],
])('with %s and only source distributions for %j, the skip names the package', async (installer, versions) => {
  const index = (await new PackageIndex().start()).release([WEB, router('1.0'), router('1.1')]);
  for (const file of index.files.filter(({ name, version }) => name === 'router' && versions.includes(version))) {
    file.filename = `router-${file.version}.tar.gz`;
  }
  const workspace = await project(installer, {}, { PIP_INDEX_URL: index.simple });
  await workspace.install([router('1.1')]);
  expect(await forecast(workspace)).toEqual([
    expect.stringMatching(/made: router( 1\.1)? has only a source distribution/),
  ]);
});

posixTest.each(['uv', 'pip'])('with %s, relative links and constraints start where the job runs', async (installer) => {
  const constraint = installer === 'uv' ? 'UV_CONSTRAINT' : 'PIP_CONSTRAINT';
  const workspace = await project(
    installer,
    { 'limits.txt': 'router<1.3' },
    { PIP_NO_INDEX: '1', PIP_FIND_LINKS: 'wheels', [constraint]: 'limits.txt' },
  );
  buildWheels(PRIVATE, workspace.path('wheels'));
  expect((await forecast(workspace))[0]).toBe('package-upgraded router 1.2');
});

posixTest('an index that redirects with HTTP 303 is followed, and a yank is seen', async () => {
  const index = (await new PackageIndex().start()).release(PRIVATE);
  index.yank('router', '1.0', 'broken');
  index.intercept = ({ path }) =>
    path.startsWith('/other/') ? { status: 303, headers: { location: path.replace('other', 'simple') } } : undefined;
  const workspace = await project('uv', {}, { PIP_INDEX_URL: `${index.url}/other` });
  expect(await forecast(workspace)).toEqual(
    expect.arrayContaining([...NEWEST, expect.stringMatching(/yanked router/)]),
  );
});
