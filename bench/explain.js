import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compare, pip, project, pyguard, pythonIn, realProject, target, writeFiles } from './harness.js';

const real = realProject();
const folder = project('sources', (path) => {
  const body = Array.from(
    { length: 40 },
    (_, i) => `def function_${i}(value):\n    """Doubles it."""\n    return value * 2\n`,
  ).join('\n');
  const source = (/** @type {number} */ i) =>
    `import os\nfrom ${i % 10 ? 'flask' : 'werkzeug'} import thing\n\n${body}`;
  writeFiles(
    path,
    Object.fromEntries(Array.from({ length: 5000 }, (_, i) => [`app/part${i % 200}/module${i}.py`, source(i)])),
  );
});
const read = (/** @type {string} */ file) => readFileSync(join(real, file), 'utf8');
writeFiles(folder, {
  'pyproject.toml': read('pyproject.toml'),
  'uv.lock': read('uv.lock'),
  '.pyguard/default.json': read('.pyguard/default.json').replace(
    /("(?:werkzeug|urllib3|numpy)": \{ "version": ")[^"]+/g,
    '$10.1',
  ),
});

const list = pip(real, 'list', '--format', 'json');
const drifted = { ...pyguard(folder, 'check', '--python', pythonIn(real)), name: 'pyguard check, 3 changes', code: 1 };
const of = compare('Drift in a project of 5,000 source files', [list, drifted]);
target('check with drift / pip list', of(drifted).ms / of(list).ms, 1);
