import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'yaml';
import { exampleComment, visiblePart } from '../../scripts/example-comment.js';
import { CLI, OLDEST, ROOT, tool } from '../../scripts/tools.js';
import { REPOSITORY, VERSION } from '../../src/base/product.js';
import { ACTION } from '../../src/ci/jobs/github-steps.js';
import { parseCommandLine } from '../../src/cli/command-line.js';
import { OPTION_NAMES } from '../../src/config/options.js';
import { splitWords } from '../../src/io/shell-words.js';
import { exportedRepository, LOCAL_WHEELS } from '../support/launcher.js';
import { posixTest, Workspace } from '../support/workspace.js';

const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const blocks = (language) =>
  PAGES.flatMap((page) =>
    [...read(page).matchAll(new RegExp(`\`\`\`${language}\\n([^]*?)\`\`\``, 'g'))].map(([, text]) => text),
  );

test.each(PAGES)('the links and source paths of %s lead somewhere', (page) => {
  const anchors = (file) =>
    [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const links = [...read(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].map(([, file, anchor]) => [
    file ? join(dirname(page), file) : page,
    anchor,
  ]);
  const paths = [...read(page).matchAll(/`(?:node )?((?:src|scripts)\/[\w./-]+)`/g)].map(([, file]) => [file, '']);
  expect(
    [...links, ...paths].filter(
      ([file, anchor]) => !existsSync(join(ROOT, file)) || (anchor && !anchors(file).includes(anchor)),
    ),
  ).toEqual([]);
  expect(read('README.md')).toContain(page === 'README.md' ? 'npm cit' : `(${page})`);
});

test('links into the repository lead to its files, and name this version or the tag v1', () => {
  const links = PAGES.flatMap((page) => [...read(page).matchAll(/raw\.githubusercontent\.com\/\S+?\/v1\/([\w./-]+)/g)]);
  expect(links.length).toBeGreaterThan(0);
  expect(links.filter(([, file]) => !existsSync(join(ROOT, file)))).toEqual([]);
  expect(read('docs/setup.md')).toContain(`rev: v${VERSION}`);
  expect(read('docs/publishing.md')).toContain(`git tag v${VERSION}`);
});

test.each(blocks('sh').flatMap((text) => text.match(/^pyguard [^#\n]*/gm) ?? []))(
  '%s has only options that exist',
  (line) => {
    expect(parseCommandLine(splitWords(line).slice(1)).kind).toBe('run');
  },
);

test.each(blocks('yaml').filter((text) => OPTION_NAMES.includes(/^[\w-]*/.exec(text)[0])))(
  'these settings are valid: %s',
  async (text) => {
    expect(await new Workspace({ '.pyguard/config.yml': text }).pyguard('config')).toMatchObject({
      code: 0,
      stderr: '',
    });
  },
);

test("the README's workflow and the examples use only the Action's inputs, and pass actionlint", async () => {
  const examples = readdirSync(join(ROOT, 'docs/examples')).map((name) => [name, read(`docs/examples/${name}`)]);
  const workflows = [['readme.yml', blocks('yaml')[0]], ...examples];
  const workspace = new Workspace({
    'action.yml': read('action.yml'),
    'dist/action/index.js': '',
    'dist/action/post.js': '',
    ...Object.fromEntries(
      workflows.map(([name, text]) => [`.github/workflows/${name}`, text.replaceAll(ACTION, './')]),
    ),
  });
  await workspace.commit();
  expect(await workspace.run([tool('actionlint')])).toMatchObject({ code: 0, stdout: '' });
});

posixTest("the tutorial's commands run in order, and print what it shows", async () => {
  const ofTutorial = (language) =>
    [...read('docs/tutorial.md').matchAll(new RegExp(`\`\`\`${language}\\n([^]*?)\`\`\``, 'g'))]
      .map(([, text]) => text)
      .join('');
  const workspace = new Workspace();
  workspace.write({ 'bin/pyguard': `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"` }, workspace.home);
  const script = ofTutorial('sh').replace(/# exits with (\d)/g, '&& exit 9 || [ $? = $1 ]');
  const PATH = join(workspace.home, 'bin') + delimiter + workspace.variables.PATH;
  const printed = await workspace.must(['bash', '--norc', '-ec', script], { ...LOCAL_WHEELS, PATH });
  for (const line of ofTutorial('text').trim().split('\n')) expect(printed).toContain(line);
});

test('the demo finds a culprit offline, and passes a harmless major release', async () => {
  const printed = await new Workspace().must([process.execPath, join(ROOT, 'scripts/demo.js')]);
  expect(printed).toMatch(
    /demo-router[^]*\[culprit\][^]*demo-templates went from 3\.1\.2 to 4\.0\.0[^]*demo-router<2\.4/,
  );
});

posixTest("the README's picture shows today's comment. Otherwise run scripts/comment-picture.js", () => {
  expect(visiblePart(exampleComment())).toBe(read('docs/comment.txt'));
});

posixTest(
  "the README's commands install PyGuard and set a project up, and the manual's tree is real output",
  async () => {
    const workspace = await Workspace.with([], {
      'requirements.txt': 'flask==2.2.2\npytest\n',
      'test_app.py': 'def test_import():\n    import flask\n',
      '.github/workflows/test.yml':
        'on: pull_request\njobs:\n  test:\n    runs-on: ubuntu-24.04\n    steps:\n      - run: pip install -r requirements.txt\n      - run: pytest\n',
    });
    const install = (...args) =>
      workspace.uvPip('install', '--no-index', '--find-links', LOCAL_WHEELS.PIP_FIND_LINKS, ...args);
    await install('-r', 'requirements.txt', 'werkzeug==2.3.7');
    await workspace.commit();
    const source = pathToFileURL((await exportedRepository()).folder);
    // The commands for a clone are the demo, which has its own test, and this suite itself.
    const script = [...read('README.md').matchAll(/```sh\n(?!npm)([^]*?)```/g)]
      .map(([, text]) => text.replace(`https://github.com/${REPOSITORY}@v1`, source))
      .join('')
      // The tests pass here, so this command has nothing to look for and says so.
      .replace(/^pyguard bisect [^#\n]*/m, '$& || [ $? = 2 ] ');
    workspace.write({ 'uv.toml': 'no-index = true' }, workspace.home);
    const bin = join(workspace.home, 'bin');
    const PATH = [bin, dirname(tool('uv')), workspace.variables.PATH].join(delimiter);
    const variables = {
      ...LOCAL_WHEELS,
      UV_OFFLINE: '0',
      UV_CONFIG_FILE: join(workspace.home, 'uv.toml'),
      UV_TOOL_BIN_DIR: bin,
      PATH,
    };
    expect(await workspace.must(['bash', '--norc', '-ec', script], variables)).toMatch(/all clear in local/);
    expect([
      workspace.read('.github/workflows/test.yml'),
      workspace.has('.github/workflows/pyguard-daily.yml'),
    ]).toEqual([expect.stringContaining('mode: watch'), true]);

    await install('werkzeug==3.0.0');
    expect((await workspace.pyguard('why werkzeug')).stdout).toContain(
      blocks('text').find((text) => text.startsWith('werkzeug')),
    );
  },
);

test("the label's workflow does not push with the token that starts no new run", () => {
  const { steps } = parse(read('docs/examples/accept-on-label.yml')).jobs.accept;
  expect(steps.find(({ run }) => run?.includes('git push')).env.GH_TOKEN).toMatch(/secrets\.(?!GITHUB_TOKEN)/);
});

test('the manual names the oldest tools that the tests run', () => {
  const section = /## The oldest tools[^#]*/.exec(read('docs/environments.md'))[0];
  const rows = [...section.matchAll(/^\| (\S+) +\| (\d\S*) +\|/gm)].map(([, name, version]) => [name, version]);
  expect(rows).toEqual(Object.entries(OLDEST).map(([name, [pin]]) => [name, pin.split('==')[1]]));
});
