import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { ROOT } from '../tools.js';
import { NOTICE, parameter, plugin, PLUGIN_INPUTS, SCRIPT, watchScript, write, yaml } from './tables.js';

const { inputVariable, PLUGIN_PATHS: paths } = plugin;

const parameters = {
  ...PLUGIN_INPUTS,
  token: {
    ...parameter('The name of the variable that holds the token for the comment.', 'PYGUARD_TOKEN'),
    type: 'env_var_name',
  },
  'persist-report': parameter(
    'Put the report into the workspace, also when the check fails, for a job with mode merge.',
    false,
  ),
};
const passed = (/** @type {string} */ name) => `<< parameters.${name} >>`;
const key = 'pyguard-1-{{ arch }}-{{ .Environment.CIRCLE_JOB }}-';
/** @type {(name: string, ...steps: object[]) => object} */
const onlyWith = (name, ...steps) => ({ when: { condition: passed(name), steps } });

/** @type {(script: string) => object} */
const commandWith = (script) => ({
  description: 'Check the Python environment that the earlier steps installed.',
  parameters,
  steps: [
    onlyWith('cache', { restore_cache: { keys: [key] } }),
    {
      run: {
        name: 'PyGuard',
        environment: Object.fromEntries(
          Object.keys(parameters).map((name) => [inputVariable(name === 'token' ? 'token-name' : name), passed(name)]),
        ),
        command: script,
        // The daily run prints nothing while it waits.
        no_output_timeout: '5h',
      },
    },
    onlyWith('cache', { save_cache: { key: `${key}{{ epoch }}`, paths: [paths.cache], when: 'always' } }),
    { store_test_results: { path: paths.junit } },
    { store_artifacts: { path: paths.output, destination: paths.output } },
    onlyWith(
      'persist-report',
      { persist_to_workspace: { root: '.', paths: [paths.reports] } },
      { run: { name: "PyGuard's verdict", command: `exit "$(cat ${paths.output}/exit-code)"` } },
    ),
  ],
});

const job = {
  description: 'Check out the project, install it and check its environment.',
  parameters: {
    ...parameters,
    image: parameter('The image to run in. It needs nothing but Python.', 'cimg/python:3.13'),
    install: { type: 'steps', default: [], description: 'The steps that install the project.' },
  },
  docker: [{ image: passed('image') }],
  steps: [
    'checkout',
    { steps: passed('install') },
    { check: Object.fromEntries(Object.keys(parameters).map((name) => [name, passed(name)])) },
  ],
};

const { project, environment, source, version } = /** @type {Record<string, object>} */ (parameters);
const ofWatch = { project, environment, source, version };
// The job's own BASH_ENV is cleared only for PyGuard, in a subshell.
const WATCH_SCRIPT =
  '# shellcheck shell=sh disable=SC2030,SC2031\n' + watchScript('', 'cat "$pyguard_own/start.sh" >>"$BASH_ENV"');

/** @type {(script: string) => object} */
const watchWith = (script) => ({
  description: 'Hold and watch the later steps of this job. End the job with the command report.',
  parameters: ofWatch,
  steps: [
    {
      run: {
        name: 'PyGuard starts to watch',
        environment: Object.fromEntries(Object.keys(ofWatch).map((name) => [inputVariable(name), passed(name)])),
        command: script,
      },
    },
  ],
});

/** @type {(when: string, status: number) => object} */
const verdictStep = (when, status) => ({
  run: {
    name: `PyGuard's verdict on a ${status ? 'failed' : 'passed'} job`,
    when,
    no_output_timeout: '30m',
    command: `[ ! -f "\${pyguard_end:-}" ] || sh "$pyguard_end" ${status}`,
  },
});

const report = {
  description: 'Judge what the watched steps have run, and keep the report.',
  steps: [
    verdictStep('on_success', 0),
    verdictStep('on_fail', 1),
    { store_artifacts: { path: paths.output, destination: paths.output } },
  ],
};

const comment = {
  description: 'Write one comment for the watched jobs of this workflow.',
  parameters: { source, version },
  docker: [{ image: 'cimg/python:3.13' }],
  resource_class: 'small',
  steps: [
    {
      check: {
        mode: 'merge',
        workflow: 'config.yml',
        cache: false,
        source: passed('source'),
        version: passed('version'),
      },
    },
  ],
};

await write('circleci/src/scripts/watch.sh', WATCH_SCRIPT);
await write('circleci/src/commands/watch.yml', NOTICE + yaml(watchWith('<<include(scripts/watch.sh)>>')));
await write('circleci/src/commands/report.yml', NOTICE + yaml(report));
await write('circleci/src/jobs/comment.yml', NOTICE + yaml(comment));
await write('circleci/src/scripts/run.sh', SCRIPT);
await write('circleci/src/commands/check.yml', NOTICE + yaml(commandWith('<<include(scripts/run.sh)>>')));
await write('circleci/src/jobs/check.yml', NOTICE + yaml(job));

// The packed form, as `circleci orb pack` makes it.
const read = (/** @type {string} */ file) => parse(readFileSync(join(ROOT, 'circleci', 'src', file), 'utf8'));
const examples = readdirSync(join(ROOT, 'circleci', 'src', 'examples')).sort();
const orb = {
  ...read('@orb.yml'),
  commands: { check: commandWith(SCRIPT.replaceAll('<<', '\\<<')), watch: watchWith(WATCH_SCRIPT), report },
  jobs: { check: job, comment },
  examples: Object.fromEntries(examples.map((file) => [file.replace('.yml', ''), read(`examples/${file}`)])),
};
await write('circleci/orb.yml', NOTICE + yaml(orb));
