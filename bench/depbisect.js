// PyGuard beside DepBisect, on apispec. It runs only where DEPBISECT has that program's path.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { run, tool } from '../scripts/tools.js';
import { compare, project, pyguard, target, writeFiles } from './harness.js';
import { brokenCheckout, SUITES, variablesOn } from './public-breaks.js';

const program = process.env.DEPBISECT;
const suite = SUITES.find(({ name }) => name === 'apispec');
if (program && suite) {
  const folder = brokenCheckout(suite);

  // DepBisect varies only direct dependencies, so it gets a uv project that pins every package, in two commits.
  const parent = project('depbisect', (path) => {
    const cwd = join(path, 'apispec');
    run(['git', 'clone', '--quiet', folder, cwd]);
    const pinsOn = (/** @type {string} */ day) =>
      execFileSync(
        tool('uv'),
        [
          'pip',
          'compile',
          '-q',
          '--no-header',
          '--no-annotate',
          '--extra',
          'tests',
          '--exclude-newer',
          day,
          'pyproject.toml',
        ],
        { cwd: folder, encoding: 'utf8' },
      )
        .trim()
        .split('\n');
    for (const day of [suite.date_before, suite.date_after]) {
      const dependencies = JSON.stringify(pinsOn(day));
      writeFiles(cwd, {
        'pyproject.toml': `[project]\nname = "apispec"\nversion = "1"\nrequires-python = "==${suite.python}.*"\ndependencies = ${dependencies}\n[build-system]\nrequires = ["uv_build"]\nbuild-backend = "uv_build"\n`,
      });
      run([tool('uv'), 'lock', '--quiet'], { cwd });
      run(['git', 'add', '--force', 'pyproject.toml', 'uv.lock'], { cwd });
      run(['git', '-c', 'user.name=bench', '-c', 'user.email=bench@pyguard.example', 'commit', '--quiet', '-m', day], {
        cwd,
      });
    }
  });

  const cwd = join(parent, 'apispec');
  const words = 'run --base HEAD~1 --no-reports -- uv run -- python -m pytest -q'.split(' ');
  const theirs = { name: 'depbisect run', command: [program, ...words], cwd, env: variablesOn(cwd, '') };
  const ours = {
    ...pyguard(folder, 'check', '--test', suite.command),
    env: variablesOn(folder, suite.date_after),
    code: 1,
  };
  const of = compare('Beside DepBisect, on apispec', [theirs, ours], 3);
  target('pyguard / depbisect', of(ours).ms / of(theirs).ms, 0.5);
}
