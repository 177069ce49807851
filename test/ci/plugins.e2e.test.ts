import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'yaml';
import { ROOT, tool } from '../../scripts/tools.js';
import { runAction } from '../support/action.js';
import { DAEMONS, survivors, terminateOnceStarted } from '../support/daemons.js';
import { runGitLabPipeline } from '../support/emulators.js';
import { scratch } from '../support/folder.js';
import { GitHub, TOKEN } from '../support/github.js';
import { GitLab } from '../support/gitlab.js';
import { buildLauncher, driftedProject, LOCAL_WHEELS } from '../support/launcher.js';
import { brokenByRouter } from '../support/moving-project.js';
import { onlyPrograms, systemProgram } from '../support/programs.js';
import { indexedProject, pathWith } from '../support/upstream.js';
import { cleanVariables, posixTest, Workspace } from '../support/workspace.js';

const read = (file) => readFileSync(join(ROOT, file), 'utf8');

const orb = parse(read('circleci/orb.yml'));

const rsync = systemProgram('rsync');

const SHELL_TOOLS = ['python3', 'sh', 'bash', 'mktemp', 'rm', 'printenv', 'uname'];

const launcher = buildLauncher();

/** Runs the orb's step as CircleCI does: parameters filled into its variables, and its script given to a shell. */
function runOrb(workspace, github, given = {}, variables = {}) {
  const { parameters, steps } = orb.commands.check;
  const { environment, command } = steps.find((step) => step.run).run;
  const values = { source: launcher, ...given };
  const fill = (text) => text.replace(/<< parameters\.(\S+) >>/, (_, name) => values[name] ?? parameters[name].default);
  return workspace.run(['/bin/sh', '-ec', command], {
    ...Object.fromEntries(Object.entries(environment).map(([name, value]) => [name, fill(value)])),
    ...LOCAL_WHEELS,
    PATH: onlyPrograms(SHELL_TOOLS),
    CIRCLECI: 'true',
    CIRCLE_PULL_REQUEST: `${github.url}/acme/app/pull/7`,
    BOT_TOKEN: TOKEN,
    PIP_REQUIRE_HASHES: '1',
    ...variables,
  });
}

/** The launcher comes from local wheels, and the project's packages from the loopback index. */
const pluginIndexes = (index) => ({
  PIP_FIND_LINKS: LOCAL_WHEELS.PIP_FIND_LINKS,
  PIP_INDEX_URL: pathToFileURL(scratch()).href,
  PIP_NO_INDEX: '0',
  UV_OFFLINE: '0',
  UV_DEFAULT_INDEX: index.simple,
});

test("the orb and its examples pass CircleCI's schema", async () => {
  const configs = Object.entries(orb.examples).map(([name, { usage }]) => [
    `${name}.json`,
    JSON.stringify({ ...usage, orbs: { pyguard: { commands: orb.commands, jobs: orb.jobs } } }),
  ]);
  const workspace = new Workspace(Object.fromEntries(configs));
  expect(
    await workspace.must([tool('check-jsonschema'), '--builtin-schema', 'circle-ci', ...configs.map(([name]) => name)]),
  ).toContain('ok');
});

posixTest('the orb finds what the Action and the command line find, with only Python in the image', async () => {
  const [workspace, github] = await Promise.all([driftedProject(), new GitHub().start()]);
  Object.assign(github, {
    prefix: '/api/v3',
    login: 'release-bot',
    baseFiles: { '.pyguard/default.json': workspace.read('.pyguard/default.json') },
  });
  const before = readdirSync(workspace.site);
  const result = await runOrb(workspace, github, { token: 'BOT_TOKEN', ignore: '$(touch ran); "`touch ran`' });
  expect(result).toMatchObject({ code: 1, stderr: '' });
  expect([workspace.has('ran'), readdirSync(workspace.site)]).toEqual([false, before]);
  expect(github.comments[0].body).toContain('critical drift');
  expect(workspace.read('pyguard-output/junit.xml')).toContain('failures="1"');

  const { findings } = JSON.parse(workspace.read('pyguard-output/reports/default.json'));
  expect(findings).toEqual((await workspace.report()).findings);
  expect(findings).toEqual(
    JSON.parse(readFileSync((await runAction(workspace, github)).outputs.report, 'utf8')).findings,
  );
  expect(github.writes).toEqual(['POST']);
});

posixTest('a source that cannot be installed is exit 2', async () => {
  const result = await runOrb(new Workspace(), await new GitHub().start(), {
    source: 'missing-{version}.whl',
    version: 'v9',
  });
  expect(result).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/missing-v9[^]*Check the inputs source and version/),
  });
});

/** Commits a pipeline that includes the template, and returns a function that runs it. */
async function templatePipeline(workspace, index, gitlab, given) {
  const inputs = { source: launcher, ...given };
  const variables = { ...pluginIndexes(index), VIRTUAL_ENV: workspace.path('.venv') };
  workspace.write({
    'template.yml': read('gitlab/pyguard.yml'),
    '.gitignore': '.gitlab-ci-local\npyguard-output\n',
    '.gitlab-ci.yml': JSON.stringify({
      include: [{ local: 'template.yml', inputs }],
      pyguard: {
        variables,
        before_script: [
          `export PATH=${onlyPrograms(SHELL_TOOLS)}:${pathWith('uv')}`,
          'if command -v node; then exit 9; fi',
        ],
      },
      later: {
        stage: 'deploy',
        when: 'always',
        script: ['echo "got $PYGUARD_SEVERITY $PYGUARD_CACHE_HIT, culprits $PYGUARD_CULPRITS"'],
      },
    }),
  });
  workspace.variables = cleanVariables(workspace.home);
  await workspace.commit();
  gitlab.baseFiles['.pyguard/default.json'] = workspace.read('.pyguard/default.json');
  return () => runGitLabPipeline(workspace, gitlab.variables);
}

rsync.test('the template passes when clean, fails on drift, edits its one note and hits the cache', async () => {
  const [{ workspace, index }, gitlab] = await Promise.all([indexedProject(), new GitLab().start()]);
  const pipeline = await templatePipeline(workspace, index, gitlab, { upstream: true, comment: 'always' });

  expect(await pipeline()).toMatchObject({ code: 0, stdout: expect.stringMatching(/got none false[^]*PASS +pyguard/) });
  await workspace.install(['router 2.0']);
  index.release(['router 2.0']);
  expect(await pipeline()).toMatchObject({ code: 1, stdout: expect.stringMatching(/FAIL +pyguard/) });
  expect(
    JSON.parse(workspace.read('.gitlab-ci-local/artifacts/pyguard/pyguard-output/reports/default.json')).findings,
  ).toEqual(expect.arrayContaining((await workspace.report()).findings));
  await workspace.install(['router 1.0']);
  index.requests.length = 0;
  expect((await pipeline()).stdout).toContain('got none true');
  expect([index.requests, gitlab.writes, gitlab.notes.length]).toEqual([[], ['POST', 'PUT', 'PUT'], 1]);
});

posixTest("the orb posts the culprit's comment", async () => {
  const [{ workspace, index }, github] = await Promise.all([brokenByRouter(), new GitHub().start()]);
  Object.assign(github, { prefix: '/api/v3', login: 'release-bot' });
  const variables = { PATH: `${onlyPrograms(SHELL_TOOLS)}:${pathWith('uv')}`, ...pluginIndexes(index) };
  const { code } = await runOrb(
    workspace,
    github,
    { token: 'BOT_TOKEN', test: 'test -z "$BOT_TOKEN" && python check.py' },
    variables,
  );
  expect([code, github.comments[0].body]).toEqual([1, expect.stringContaining('router 1.2 broke the tests')]);
});

rsync.test("the template posts the culprit's note", async () => {
  const [{ workspace, index }, gitlab] = await Promise.all([brokenByRouter(), new GitLab().start()]);
  const pipeline = await templatePipeline(workspace, index, gitlab, { test: 'python check.py' });
  expect(await pipeline()).toMatchObject({ code: 1, stdout: expect.stringContaining('culprits router') });
  expect(gitlab.notes[0].body).toContain('router 1.2 broke the tests');
});

posixTest("the orb's hold reaches later steps", async () => {
  const [workspace, github] = await Promise.all([driftedProject(), new GitHub().start()]);
  const variables = { BASH_ENV: workspace.path('bash-env'), PATH: onlyPrograms([...SHELL_TOOLS, 'cat']) };
  expect((await runOrb(workspace, github, { mode: 'hold' }, variables)).code).toBe(0);
  const later = { BASH_ENV: variables.BASH_ENV, SHLVL: '2' };
  const held = await workspace.must(['bash', '--norc', '-c', 'cd / && cat "$PYGUARD_HOLD"/holds/*'], later);
  expect(JSON.parse(held).ofJob.versions).toMatchObject({ router: '2.3.7' });
});

posixTest("a signal to the plugins' script ends the tests too", async () => {
  const workspace = await Workspace.with([], DAEMONS);
  const variables = {
    ...LOCAL_WHEELS,
    PYGUARD_INPUT_SOURCE: launcher,
    PYGUARD_INPUT_TEST: 'python daemons.py; sleep 600',
  };
  const { code } = await workspace.run(['sh', join(ROOT, 'scripts/plugin.sh')], variables, terminateOnceStarted);
  expect([code, await survivors(workspace)]).toEqual([143, []]);
});
