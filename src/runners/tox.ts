import { join, resolve } from 'node:path';
import { unique } from '../base/collections.js';
import { readIfFile } from '../io/files.js';
import { environmentsIn, type Runner, word } from './runner.js';

/** The section of the settings that all environments share, in tox.ini, pyproject.toml and tox.toml. */
const SHARED_SECTIONS = ['testenv', 'tool.tox.env_run_base', 'env_run_base'];

const CONFIGURATIONS = {
  'tox.ini': /^\[testenv[\]:]/m,
  'tox.toml': /\bcommands\b/,
  'pyproject.toml': /^\[tool\.tox[\].]/m,
  'setup.cfg': /^\[tox:tox\]/m,
};

export const tox: Runner = {
  name: 'tox',
  command: word('tox'),
  installCommand: /--notest\b/,
  builtArchive: /[\\/](?:\.tmp[\\/]package|\.pkg[^\\/]*[\\/]dist)[\\/]/,
  module: 'tox',
  configurations: Object.keys(CONFIGURATIONS),
  variable: 'TOX_ENV_NAME',
  environments: (projectFolder, { TOX_WORK_DIR = '.tox' }) => environmentsIn(resolve(projectFolder, TOX_WORK_DIR)),
  job(files) {
    const texts = Object.entries(CONFIGURATIONS).flatMap(([name, pattern]) => {
      const text = files.text(join(files.folder, name)) ?? '';
      return pattern.test(text) ? text : [];
    });
    const plugin = texts.some((text) => text.includes('uv-venv')) ? ' tox-uv' : '';
    return texts.length ? { install: [`python -m pip install tox${plugin}`], test: 'tox -e py' } : undefined;
  },
  passOn(name, projectFolder, { TOX_OVERRIDE }) {
    const text = Object.keys(CONFIGURATIONS)
      .map((file) => readIfFile(join(projectFolder, file)))
      .join('\n');
    // From 4.11 to 4.39, an override with the other spelling takes the place of the project's list.
    const [key = 'pass_env', other] = unique(
      [...text.matchAll(/^ *(pass_?env) *[=:]/gm)].map(([, spelling]) => spelling),
    );
    if (other || !Object.values(CONFIGURATIONS).some((pattern) => pattern.test(text))) return {};
    const overrides = SHARED_SECTIONS.map((section) => `${section}.${key}+=${name}`);
    return { TOX_OVERRIDE: [TOX_OVERRIDE, ...overrides].filter(Boolean).join(';') };
  },
};
