// fixtures/interface-1/ records what users of the first release can have written down. It never changes, and all of it
// must keep working. New commands, flags and fields are welcome, so nothing here asks for an exact list.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from '@jest/globals';
import { parse, parseAllDocuments } from 'yaml';
import { ROOT } from '../../scripts/tools.js';
import { reportSchema } from '../../src/report/report-schema.js';
import { RULES } from '../../src/report/rule-table.js';
import { runAction } from '../support/action.js';
import { GitHub } from '../support/github.js';
import { GitLab } from '../support/gitlab.js';
import { driftedProject } from '../support/launcher.js';
import { Workspace } from '../support/workspace.js';

const read = (file) => readFileSync(join(ROOT, file), 'utf8');
const RELEASED = JSON.parse(read('fixtures/interface-1/interface.json'));
const FLAG_EXAMPLES = {
  format: 'json',
  output: 'out',
  report: 'json=out',
  from: 'report.json',
  ci: 'gitlab',
  with: 'demo>=2',
  'target-python': '3.14',
};

const settingsIn = (place) => Object.entries(RELEASED.settings).filter(([, { places }]) => places.includes(place));
const asText = (value) => [value].flat().join(',');
const effectiveValues = async (workspace, args = [], variables = {}) => {
  const rows = await workspace.report(['config', ...args], variables);
  return Object.fromEntries(Object.entries(rows).map(([name, { value }]) => [name, value]));
};
/** What `config` prints for the examples. It never prints a secret. */
const expectedValues = (settings) =>
  Object.fromEntries(settings.map(([name, { example }]) => [name, /^(remote|token)$/.test(name) ? '(set)' : example]));

test.each(Object.entries(RELEASED.commands))('%s takes its operands and flags', async (name, command) => {
  const values = command.flags.flatMap((flag) => {
    const value = asText(RELEASED.settings[flag]?.example ?? FLAG_EXAMPLES[flag]);
    return [`--${flag}`, value, `--${flag}=${value}`];
  });
  const switches = command.switches.filter((flag) => flag !== 'help').flatMap((flag) => [`--${flag}`, `--no-${flag}`]);
  // The missing project folder is noticed only once the whole command line has been accepted.
  expect(await new Workspace().pyguard([name, ...values, ...switches, ...command.operands])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('There is no folder app (--project)'),
  });
});

test.each([...RELEASED.help, ...RELEASED.version])('pyguard %s answers', async (args) => {
  expect(await new Workspace().pyguard(args)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(RELEASED.help.includes(args) ? /Usage: pyguard/ : /^\d+\.\d+\.\d+\n$/),
  });
});

test('each spelling of a switch has its effect', async () => {
  const switches = RELEASED.commands.config.switches.filter((name) => name in RELEASED.settings);
  for (const [state, spellings] of Object.entries<string[]>(RELEASED.switchSpellings)) {
    for (const spelling of spellings) {
      const args = switches.map((name) => spelling.replace('NAME', name));
      expect({ spelling, ...(await effectiveValues(new Workspace(), args)) }).toMatchObject({
        spelling,
        ...Object.fromEntries(switches.map((name) => [name, state === 'on'])),
      });
    }
  }
});

test('each setting keeps its default, and can be given as a flag, a variable and in a file', async () => {
  const defaults = Object.entries(RELEASED.settings).map(([name, setting]) => [name, setting.default ?? null]);
  expect(await effectiveValues(new Workspace())).toMatchObject(Object.fromEntries(defaults));

  const workspace = new Workspace({ 'app/README': '', 'other.yml': '' });
  const flags = settingsIn('flag').map(([name, { example }]) => `--${name}=${asText(example)}`);
  expect(await effectiveValues(workspace, flags)).toMatchObject(expectedValues(settingsIn('flag')));

  const variables = settingsIn('variable').map(([, { variable, example }]) => [variable, asText(example)]);
  expect(await effectiveValues(workspace, [], Object.fromEntries(variables))).toMatchObject(
    expectedValues(settingsIn('variable')),
  );

  const inFile = expectedValues(settingsIn('file'));
  workspace.write({ '.pyguard/config.yml': JSON.stringify(inFile), '.pyguard/team.yml': '' });
  expect(await effectiveValues(workspace)).toMatchObject(inFile);
});

test('each choice of a setting, each format and each starter is still offered', async () => {
  const workspace = await driftedProject();
  await workspace.commit();
  const { 'fail-on': thresholds, comment, only, ci } = RELEASED.choices;
  const lines = [
    ...thresholds.map((value) => `config --fail-on ${value}`),
    ...comment.map((value) => `config --comment ${value}`),
    `config --only ${only.join(',')}`,
    ...ci.map((value) => `init --ci ${value}`),
    ...['check --fail-on never', 'why router', 'history', 'config'].flatMap((line) =>
      RELEASED.commands[line.split(' ')[0]].formats.map((format) => `${line} --format ${format}`),
    ),
  ];
  for (const line of lines) expect([line, (await workspace.pyguard(line)).code]).toEqual([line, 0]);
});

test('the Action, the template and the orb declare their inputs and outputs with the same defaults', () => {
  const defaults = (inputs) =>
    Object.fromEntries(Object.entries(inputs).map(([name, input]) => [name, input.default ?? null]));
  const [action, orb] = [parse(read('action.yml')), parse(read('circleci/orb.yml'))];
  const [template] = parseAllDocuments(read('gitlab/pyguard.yml'));
  expect(defaults(action.inputs)).toMatchObject(RELEASED.action.inputs);
  expect(Object.keys(action.outputs)).toEqual(expect.arrayContaining(RELEASED.action.outputs));
  expect(defaults(template.toJS().spec.inputs)).toMatchObject(RELEASED.template.inputs);
  expect(defaults(orb.commands.check.parameters)).toMatchObject(RELEASED.orb.command);
  expect(defaults(orb.jobs.check.parameters)).toMatchObject(RELEASED.orb.job);
});

test('the Action reads its inputs, and sets its outputs', async () => {
  const [workspace, github] = await Promise.all([driftedProject(), new GitHub().start()]);
  expect(Object.keys((await runAction(workspace, github)).outputs)).toEqual(
    expect.arrayContaining(RELEASED.action.outputs),
  );
  // Each of these values is wrong for its input, so the refusal shows that the input was read.
  const wrong = { project: 'gone', python: './gone', baseline: 'gone', config: 'gone', environment: '../gone' };
  const typed = settingsIn('input').filter(
    ([name, { example }]) => typeof example === 'boolean' || name in RELEASED.choices,
  );
  for (const [name, value] of [...Object.entries(wrong), ...typed.map(([name]) => [name, 'gone'])]) {
    expect([name, (await runAction(workspace, github, { [name]: value })).code]).toEqual([name, 2]);
  }
  expect((await runAction(workspace, github, { ignore: 'router' })).code).toBe(0);
});

test('pyguard ci has its modes, variables and files', async () => {
  const [workspace, gitlab] = await Promise.all([driftedProject(), new GitLab().start()]);
  const { inputVariables, outputVariables, paths } = RELEASED.plugin;
  const run = (mode) =>
    workspace.pyguard('ci', { ...gitlab.variables, [inputVariables.mode]: mode, [inputVariables['fail-on']]: 'never' });
  expect((await run('check')).code).toBe(0);
  expect(workspace.read(paths.dotenv).match(/^\w+/gm)).toEqual(expect.arrayContaining(outputVariables));
  expect([paths.reports, paths.junit, paths.codequality, paths.html].filter((path) => !workspace.has(path))).toEqual(
    [],
  );
  for (const mode of RELEASED.choices.mode) expect([mode, (await run(mode)).code]).toEqual([mode, 0]);
  for (const file of ['gitlab/pyguard.yml', 'circleci/orb.yml']) expect(read(file)).toContain(paths.cache);
});

test('rules keep their ids, sections and severities, and reports their fields', () => {
  const fieldsOf = ({ wrapped, item, entries = {} }, prefix) =>
    (wrapped ?? item)
      ? fieldsOf(wrapped ?? item, prefix)
      : Object.entries(entries).flatMap(([key, schema]) => [prefix + key, ...fieldsOf(schema, `${prefix}${key}.`)]);
  expect(RULES).toMatchObject(RELEASED.rules);
  expect(fieldsOf(reportSchema, '')).toEqual(expect.arrayContaining(RELEASED.reportFields));
});

test('the paths that users include or run exist, and the library has its exports', async () => {
  expect(RELEASED.paths.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
  expect(Object.keys(JSON.parse(read('package.json')).bin)).toEqual(expect.arrayContaining(RELEASED.programs.npm));
  for (const name of RELEASED.programs.python) expect(read('python/pyproject.toml')).toContain(`\n${name} = "`);
  expect(parse(read('.pre-commit-hooks.yaml')).map(({ id }) => id)).toEqual(
    expect.arrayContaining(RELEASED.programs.preCommit),
  );

  const { functions, types } = RELEASED.exports;
  const entry = join(ROOT, 'dist/api/index.js');
  const script = `import * as esm from '${pathToFileURL(join(ROOT, 'dist/api/index.mjs'))}';
    const cjs = (await import('node:module')).createRequire(import.meta.url)(process.argv[1]);
    console.log(Object.keys(esm).filter((name) => typeof esm[name] === 'function' && esm[name] === cjs[name]).join());`;
  const printed = await new Workspace().must([process.execPath, '--input-type=module', '--eval', script, entry]);
  expect(printed.trim().split(',')).toEqual(expect.arrayContaining(functions));
  for (const name of types) expect(read('dist/api/index.d.mts')).toContain(`export type ${name} =`);
});

test.each(RELEASED.markers)('a comment and an issue that start with $marker are found again', async (post) => {
  const { project, environment, marker } = post;
  const workspace = await driftedProject({ [`${project}/README`]: '' });
  const [github, gitlab] = await Promise.all([new GitHub().start(), new GitLab().start()]);
  const body = `${marker}\nFrom an earlier release.`;
  const { user } = github.addComment(body);
  github.routes['POST /repos/{owner}/{repo}/issues']({ json: { body, user } });
  gitlab.addNote(body);
  gitlab.issues.push({ id: 900, iid: 1, author: gitlab.notes[0].author, description: body });

  const inputs = { project, environment, python: '.venv', issue: 'true' };
  const variables = Object.fromEntries(
    Object.entries(inputs).map(([name, value]) => [RELEASED.plugin.inputVariables[name], value]),
  );
  await runAction(workspace, github, inputs);
  await runAction(workspace, github, inputs, { event: 'schedule', payload: {} });
  await workspace.pyguard('ci', { ...gitlab.variables, ...variables });
  await workspace.pyguard('ci', { ...gitlab.variables, ...variables, CI_MERGE_REQUEST_IID: '' });
  expect([github.writes, gitlab.writes]).toEqual([
    ['PATCH', 'PATCH'],
    ['PUT', 'PUT'],
  ]);
});
