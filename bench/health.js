import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { run, tool } from '../scripts/tools.js';
import { compare, pip, prepare, project, pyguard, realProject, target, writeFiles } from './harness.js';

const real = realProject();
const others = 'baseline,python,platform,packages,variables,files,tools,locks,requirements';
const without = { ...pyguard(real, 'check', '--only', others), name: 'pyguard check, all but health' };
const [check, pipCheck] = [pyguard(real, 'check'), pip(real, 'check')];
const of = compare('The default health rules', [without, check, pipCheck], 41);
target('check / check without health', of(check).ms / of(without).ms, 1.1);

// The CPU build of PyTorch comes from an index of its own, which pip must be configured for.
const science = project('science', (path) => {
  run([tool('python'), '-m', 'venv', join(path, '.venv')]);
  prepare(pip(path, 'install', '--quiet', '--no-compile', 'numpy', 'pandas', 'scipy', 'pillow', 'torch==2.13.0'));
});
const deep = pyguard(science, 'check', '--deep', '--only', 'health', '--fail-on', 'minor');
const files = readdirSync(join(science, '.venv'), { recursive: true, withFileTypes: true })
  .filter((entry) => entry.isFile() && !entry.name.endsWith('.pyc'))
  .map((entry) => join(entry.parentPath, entry.name));
writeFiles(science, { '.git/files': files.join('\0') });
const sums = {
  name: `sha256sum of ${files.length} files`,
  command: ['xargs', '-0', '-a', '.git/files', 'sha256sum'],
  cwd: science,
};
const deepOf = compare('numpy, pandas, scipy, pillow and torch, with nothing above info', [sums, deep], 3);
target('check --deep / sha256sum', deepOf(deep).ms / deepOf(sums).ms, 1.5);
