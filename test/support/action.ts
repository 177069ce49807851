import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { ACTION } from '../../scripts/tools.js';
import { scratch } from './folder.js';
import { BASE_SHA, TOKEN } from './github.js';

export const PULL_REQUEST = { pull_request: { number: 7, base: { sha: BASE_SHA } } };

/** The runner takes `name=value`, or a value between `name<<DELIMITER` and that delimiter. */
export const commandFileValues = (text) =>
  Object.fromEntries(
    [...text.matchAll(/^([\w-]+)(?:=(.*)|<<(.+)\r?\n([^]*?)\r?\n\3)$/gm)].map(([, name, line, , block]) => [
      name,
      line ?? block,
    ]),
  );

/** Runs the bundled Action as the runner does: variables in, command files out. */
export async function runAction(
  workspace,
  github,
  inputs = {},
  { event = 'pull_request', payload = PULL_REQUEST, variables = {}, command = [process.execPath, ACTION] } = {},
) {
  const temp = scratch('runner-');
  const files = {
    GITHUB_OUTPUT: '',
    GITHUB_ENV: '',
    GITHUB_PATH: '',
    GITHUB_STATE: '',
    GITHUB_STEP_SUMMARY: '',
    GITHUB_EVENT_PATH: JSON.stringify(payload),
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(temp, name), text);
  const result = await workspace.run(command, {
    ...Object.fromEntries(Object.keys(files).map((name) => [name, join(temp, name)])),
    ...Object.fromEntries(
      Object.entries({ token: TOKEN, ...inputs }).map(([name, value]) => [`INPUT_${name.toUpperCase()}`, value]),
    ),
    GITHUB_ACTIONS: 'true',
    GITHUB_API_URL: github.api,
    GITHUB_SERVER_URL: github.url,
    GITHUB_EVENT_NAME: event,
    GITHUB_REPOSITORY: 'acme/app',
    GITHUB_WORKSPACE: workspace.folder,
    RUNNER_TEMP: temp,
    ...variables,
  });
  const read = (name) => readFileSync(join(temp, name), 'utf8');
  const valuesIn = (file) => commandFileValues(read(file));
  return {
    ...result,
    outputs: valuesIn('GITHUB_OUTPUT'),
    state: valuesIn('GITHUB_STATE'),
    exported: {
      ...valuesIn('GITHUB_ENV'),
      ...(read('GITHUB_PATH') && {
        PATH: read('GITHUB_PATH').trim() + delimiter + (variables.PATH ?? workspace.variables.PATH),
      }),
    },
    summary: read('GITHUB_STEP_SUMMARY'),
  };
}
