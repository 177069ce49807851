import { stringify } from 'yaml';
import { NOTICE, parameter, plugin, PLUGIN_INPUTS, SCRIPT, watchScript, write, yaml } from './tables.js';

const { inputVariable, PLUGIN_PATHS: paths } = plugin;

const inputs = {
  ...PLUGIN_INPUTS,
  'job-name': parameter("The job's name. A job of that name in your own file adds to it.", 'pyguard'),
  stage: parameter("The job's stage.", 'test'),
  image: parameter('The image to run in. It needs nothing but Python.', 'python:3.13-slim'),
};

// The subshell keeps the script's options and trap from the runner's own shell.
const inSubshell = (first = '') => `(\n${first}${SCRIPT.replace(/^#!.*\n/, '')})\n`;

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
  script: [inSubshell()],
  cache: { key: 'pyguard-$CI_JOB_NAME_SLUG', paths: [paths.cache], when: 'always' },
  artifacts: {
    when: 'always',
    paths: [paths.output],
    reports: { junit: paths.junit, codequality: paths.codequality, dotenv: paths.dotenv },
  },
};

const jobs = {
  '$[[ inputs.job-name ]]': job,
  // For further jobs with the same inputs. It hands on no variables, which a job that runs untrusted code must not.
  '.$[[ inputs.job-name ]]': { stage: job.stage, image: job.image, variables: job.variables, script: job.script },
  '.$[[ inputs.job-name ]]-watch': {
    before_script: [
      watchScript(
        ['source', 'version', 'project']
          .map(
            (name) =>
              `[ -n "\${${inputVariable(name)}:-}" ] || export ${inputVariable(name)}='$[[ inputs.${name} ]]'\n`,
          )
          .join(''),
        '. "$pyguard_own/start.sh"',
      ),
    ],
  },
  // Any job can take these steps with `!reference`, so that its own install is held.
  '.$[[ inputs.job-name ]]-hold': {
    variables: job.variables,
    // A scheduled job that extends a held one is there to install the newest releases.
    before_script: [
      `if [ "\${${inputVariable('mode')}:-}" != advance ]; then\n${inSubshell(`export ${inputVariable('mode')}=hold BASH_ENV=\n`)}. ./${paths.exports}\nfi\n`,
    ],
  },
};

const body = stringify(jobs, { lineWidth: 116, anchorPrefix: 'shared' });
await write('gitlab/pyguard.yml', `${NOTICE}${yaml({ spec: { inputs } })}---\n${body}`);
