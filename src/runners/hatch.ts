import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { listFolder } from '../io/paths.js';
import { userFolder } from '../io/user-folders.js';
import { environmentsIn, type Runner, word } from './runner.js';

export const hatch: Runner = {
  name: 'Hatch',
  command: word(String.raw`hatch(?: +-\S{1,200}(?: +[\w.]+)??){0,20} +(?:run|test|env run)`),
  installCommand: /\bhatch +env +create\b/,
  module: 'hatch',
  configurations: ['hatch.toml', 'pyproject.toml'],
  variable: 'HATCH_ENV_ACTIVE',
  // Hatch keeps them under a digest of the project's path, and those of `hatch test` apart from the project's own.
  environments(projectFolder, variables) {
    const root = join(variables.HATCH_DATA_DIR ?? join(userFolder('data', variables), 'hatch'), 'env');
    const path = process.platform === 'linux' ? projectFolder : projectFolder.toLowerCase();
    const id = createHash('sha256').update(path).digest('base64url').slice(0, 8);
    const virtual = join(root, 'virtual');
    return listFolder(virtual).flatMap((name) => environmentsIn(join(virtual, name, id)));
  },
  job(files) {
    const text = ['hatch.toml', 'pyproject.toml'].map((name) => files.text(join(files.folder, name)) ?? '').join('\n');
    const install = ['python -m pip install hatch'];
    if (/^\[+(?:tool\.hatch\.)?envs\.hatch-test\b/m.test(text)) return { install, test: 'hatch test' };
    const hasScript = /^\[(?:tool\.hatch\.)?envs\.default\.scripts\]\n(?:[^[\n].*\n|\n)*?test *=/m.test(text);
    return hasScript ? { install, test: 'hatch run test' } : undefined;
  },
};
