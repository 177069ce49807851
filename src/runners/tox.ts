import { join, resolve } from 'node:path';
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
  passOn(names, { TOX_OVERRIDE }) {
    const overrides = SHARED_SECTIONS.flatMap((section) => names.map((name) => `${section}.pass_env+=${name}`));
    return { TOX_OVERRIDE: [TOX_OVERRIDE, ...overrides].filter(Boolean).join(';') };
  },
};
