import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { stringify } from 'yaml';
import { ROOT } from '../tools.js';

/** @type {(path: string) => ReturnType<typeof JSON.parse>} */
export const load = (path) => import(pathToFileURL(join(ROOT, '.build', path)).href);

/** @type {typeof import('../../src/config/options.js')} */
export const options = await load('config/options.js');
/** @type {typeof import('../../src/config/plugin-interface.js')} */
export const plugin = await load('config/plugin-interface.js');
/** @type {typeof import('../../src/config/option-help.js')} */
export const { describeOption } = await load('config/option-help.js');
/** @type {typeof import('../../src/base/product.js')} */
const { LAUNCHER_SOURCE } = await load('base/product.js');

export const SCRIPT = readFileSync(join(ROOT, 'scripts', 'plugin.sh'), 'utf8');
/**
 * Starts to watch, in a way that cannot fail the job. `exports` are lines for PyGuard alone, and `then` takes up start.sh.
 * @type {(exports: string, then: string) => string}
 */
export const watchScript = (exports, then) => `pyguard_own=$(mktemp -d)
if (
export PYGUARD_INPUT_MODE=watch PYGUARD_INPUT_FOLDER="$pyguard_own" BASH_ENV=
${exports}${SCRIPT.replace(/^#!.*\n/, '')}); then
  ${then}
else
  echo 'pyguard: this job is not watched, and goes on as it would without PyGuard.' >&2
fi
`;
export const NOTICE = '# Written by `npm run bundle` from src/config/ and scripts/generate/.\n';

/** @type {(value: unknown) => string} */
export const yaml = (value) => stringify(value, { lineWidth: 116, aliasDuplicateObjects: false });

/** @type {(path: string, text: string) => Promise<void>} */
export async function write(path, text) {
  const filepath = join(ROOT, path);
  mkdirSync(dirname(filepath), { recursive: true });
  writeFileSync(
    filepath,
    path.endsWith('.sh') ? text : await format(text, { ...(await resolveConfig(filepath)), filepath }),
  );
}

/** @type {(description: string, defaultValue: string | boolean) => { type: string, default: string | boolean, description: string }} */
export const parameter = (description, defaultValue) => ({
  type: typeof defaultValue,
  default: defaultValue,
  description,
});

/** The inputs of the template and the orb. Text is empty by default, so that the settings file counts. */
export const PLUGIN_INPUTS = {
  mode: parameter(plugin.MODE_HELP, 'check'),
  ...Object.fromEntries(
    options
      .optionsIn('input')
      .filter((name) => name !== 'token')
      .map((name) => {
        const defaultValue = options.option(name).default;
        return [name, parameter(describeOption(name), typeof defaultValue === 'boolean' ? defaultValue : '')];
      }),
  ),
  source: parameter(
    'What pip installs PyGuard from: an archive, a git URL or a wheel. {version} is filled in.',
    LAUNCHER_SOURCE,
  ),
  version: parameter('The tag or commit of PyGuard.', 'v1'),
};
