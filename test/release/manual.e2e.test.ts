import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { parse } from 'yaml';
import { CLI, ROOT, tool } from '../../scripts/tools.js';
import { parseCommandLine } from '../../src/cli/command-line.js';
import { OPTION_NAMES } from '../../src/config/options.js';
import { splitWords } from '../../src/io/shell-words.js';
import { runAction } from '../support/action.js';
import { GitHub } from '../support/github.js';
import { LOCAL_WHEELS } from '../support/launcher.js';
import { pathWith } from '../support/upstream.js';
import { posixTest, Workspace } from '../support/workspace.js';

const PAGES = [
  'README.md',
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
  const paths = [...read(page).matchAll(/`(src\/[\w./-]+)`/g)].map(([, file]) => [file, '']);
  expect(
    [...links, ...paths].filter(
      ([file, anchor]) => !existsSync(join(ROOT, file)) || (anchor && !anchors(file).includes(anchor)),
    ),
  ).toEqual([]);
  expect(read('README.md')).toContain(page === 'README.md' ? 'npm cit' : `(${page})`);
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
    ...Object.fromEntries(
      workflows.map(([name, text]) => [`.github/workflows/${name}`, text.replaceAll('org/pyguard-action@v1', './')]),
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

posixTest("the README's comment and the manual's tree are real output", async () => {
  const { requirement, before, after, code } = JSON.parse(read('test/sections/drift/incidents.json')).flask;
  const workspace = await Workspace.with([], { 'requirements.txt': requirement, 'app.py': code });
  const install = (pins) =>
    workspace.uvPip('install', '--no-index', '--no-deps', '--find-links', LOCAL_WHEELS.PIP_FIND_LINKS, ...pins);
  await install(before);
  await workspace.accept();
  await install(after);
  const squeezed = (text) => text.replace(/^> ?/gm, '').replace(/-{3,}/g, '---').replace(/\s+/g, ' ').trim();
  const [open, ...folds] = read('README.md')
    .match(/^>.*\n/gm)
    .join('')
    .split('▸');
  Object.assign(workspace.variables, LOCAL_WHEELS, { PATH: pathWith('uv') });
  const { summary: comment } = await runAction(workspace, await new GitHub().start(), { test: 'python app.py' });
  expect(squeezed(comment.split('<details>')[0])).toBe(squeezed(open));
  expect([...comment.matchAll(/<summary>(.*)<\/summary>/g)].map(([, text]) => text.replace(/<\/?code>/g, '`'))).toEqual(
    folds.map(squeezed),
  );
  expect((await workspace.pyguard('why werkzeug')).stdout).toContain(
    blocks('text').find((text) => text.startsWith('werkzeug')),
  );
});

test("the label's workflow does not push with the token that starts no new run", () => {
  const { steps } = parse(read('docs/examples/accept-on-label.yml')).jobs.accept;
  expect(steps.find(({ run }) => run?.includes('git push')).env.GH_TOKEN).toMatch(/secrets\.(?!GITHUB_TOKEN)/);
});
