import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { TOOLS } from '../../scripts/tools.js';
import { release } from './moving-project.js';
import { systemProgram } from './programs.js';
import { runnerProject } from './runner-project.js';

const PIP_WHEEL = join(TOOLS, 'python', 'pip');

export const VERSIONS =
  'import importlib.metadata as m, sys; print("has", *(m.version(name) for name in sys.argv[1:]))';

/**
 * A job before its hold, with an empty `.venv`. The baseline has `lib` and `other` 1.0, and 2.0 of each has come out
 * since. `tool` 2.0 takes any `lib`, and prints which one it has.
 */
export async function jobToHold(files = {}) {
  const project = await runnerProject(files);
  const { workspace, index } = project;
  const sh = (line) => workspace.must(['bash', '--norc', '-ec', line]);
  /** Puts programs on the job's `PATH`, or takes the place of those there. */
  const addProgram = (name, path = systemProgram(name).path) => {
    const link = join(workspace.variables.PATH.split(':').at(-1), name);
    rmSync(link, { force: true });
    symlinkSync(path, link);
  };
  await sh(`uv venv -q --no-project --python python .venv; uv pip install -q -f ${PIP_WHEEL} pip -r requirements.txt`);
  await workspace.accept();
  const code = 'def main():\n  import lib\n  print("PASSED", lib.VERSION)';
  index.release([
    release('lib', '2.0'),
    release('other', '2.0'),
    release('tool', '2.0', ['lib'], { script: 'tool', code }),
  ]);
  await sh('uv pip uninstall -q lib other');
  workspace.variables.UV_NO_CACHE = '1';
  const versions = async (folder, ...names) =>
    (await sh(`${folder}/bin/python -c '${VERSIONS}' ${names.join(' ')}`)).trim();
  return { ...project, sh, versions, addProgram };
}
