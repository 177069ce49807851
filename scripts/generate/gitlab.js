import { NOTICE, parameter, plugin, PLUGIN_INPUTS, SCRIPT, write, yaml } from './tables.js';

const { inputVariable, PLUGIN_PATHS: paths } = plugin;

const inputs = {
  ...PLUGIN_INPUTS,
  'job-name': parameter("The job's name. A job of that name in your own file adds to it.", 'pyguard'),
  stage: parameter("The job's stage.", 'test'),
  image: parameter('The image to run in. It needs nothing but Python.', 'python:3.13-slim'),
};

const job = {
  stage: '$[[ inputs.stage ]]',
  image: '$[[ inputs.image ]]',
  // A job without rules is left out of merge request pipelines.
  rules: [{ when: 'on_success' }],
  variables: Object.fromEntries(
    // The space makes text of a boolean, which a variable cannot hold.
    Object.entries(PLUGIN_INPUTS).map(([name, { type }]) => [
      inputVariable(name),
      `${type === 'boolean' ? ' ' : ''}$[[ inputs.${name} ]]`,
    ]),
  ),
  // The subshell keeps the script's options and trap from the runner's own shell.
  script: [`(\n${SCRIPT.replace(/^#!.*\n/, '')})\n`],
  cache: { key: 'pyguard-$CI_JOB_NAME_SLUG', paths: [paths.cache], when: 'always' },
  artifacts: {
    when: 'always',
    paths: [paths.output],
    reports: { junit: paths.junit, codequality: paths.codequality, dotenv: paths.dotenv },
  },
};

await write(
  'gitlab/pyguard.yml',
  `${NOTICE}${yaml({ spec: { inputs } })}---\n${yaml({ '$[[ inputs.job-name ]]': job })}`,
);
