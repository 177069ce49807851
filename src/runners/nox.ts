import { join } from 'node:path';
import { environmentsIn, type Runner, word } from './runner.js';

export const nox: Runner = {
  name: 'nox',
  command: word(String.raw`nox|noxfile\.py`),
  installCommand: /--install-only\b/,
  module: 'nox',
  configurations: ['noxfile.py'],
  variable: 'NOX_CURRENT_SESSION',
  environments: (projectFolder) => environmentsIn(join(projectFolder, '.nox')),
  job(files) {
    const session = /^def (tests?|unit\w*)\(/m.exec(files.text(join(files.folder, 'noxfile.py')) ?? '')?.[1];
    if (!session) return undefined;
    return { install: ['python -m pip install nox'], test: `nox --session ${session} --force-python python` };
  },
};
