import fc from 'fast-check';
import { pyproject, uvProject } from '../support/uv-project.js';
import { posixTest } from '../support/workspace.js';

const some = (list) => fc.subarray(list, { maxLength: 2 });
const PROJECTS = fc.record({
  installer: fc.constantFrom('uv sync', 'uv pip compile', 'pip'),
  main: fc.subarray(['top', 'other', 'model', 'rich[x]'], { minLength: 1 }),
  extra: some(['tool', 'core', 'rich']),
  dev: some(['tool', 'other', 'leaf']),
  conflicts: fc.boolean(),
  override: fc.boolean(),
  flags: some(['--extra more', '--group v1']),
  afterwards: fc.constantFrom('', 'uninstall other', 'install --no-deps model==1.0', 'install tool'),
  edit: fc.constantFrom(
    ['dependencies = [', 'dependencies = ["core",'],
    ['dependencies = [', 'dependencies = [ # why\n'],
    ['dependencies = [', 'dependencies = ["model<2",'],
    ['dev = [', 'dev = ["core",'],
    ['more = [', 'more = ["model",'],
    [/dependencies = \["[^"]*",?/, 'dependencies = ['],
  ),
});

function manifestOf({ main, extra, dev, conflicts, override }) {
  const lines = [
    `[project.optional-dependencies]\nmore = ${JSON.stringify(extra)}`,
    `[dependency-groups]\ndev = ${JSON.stringify(dev)}\nv1 = ["model<2"]${conflicts ? '\nv2 = ["model>=2"]' : ''}\n[tool.uv]`,
    conflicts ? 'conflicts = [[{ group = "v1" }, { group = "v2" }]]' : '',
    override ? 'override-dependencies = ["leaf>=2"]' : '',
  ];
  return pyproject(main, lines.join('\n'));
}

posixTest.each(fc.sample(PROJECTS, { seed: 15, numRuns: Number(process.env.RANDOM_PROJECTS ?? 18) }))(
  "a random project is green after accept, and after an edit its lock's verdict is the tool's or skipped (%#: $installer)",
  async (project) => {
    const { installer, main, flags, afterwards, edit } = project;
    const { workspace, uv, verdict, uvVerdict, failing } = await uvProject({ 'pyproject.toml': manifestOf(project) });
    const compile = async () =>
      (await uv(`pip compile pyproject.toml ${flags.join(' ')} -o requirements.txt`)).match(/^\w.*==.*/gm)?.join();
    const isCompiled = installer === 'uv pip compile';
    const pins = isCompiled ? await compile() : await uv('lock');
    if (installer === 'pip') await workspace.pip('install', ...main);
    else await uv(isCompiled ? 'pip sync requirements.txt' : `sync ${flags.join(' ')}`);
    if (afterwards) await uv(`pip ${afterwards}`);

    // The only requirement may have been uninstalled, and such an environment is accepted only by name.
    await workspace.accept('--python .venv');
    expect(await failing()).toEqual([]);

    workspace.edit('pyproject.toml', ...edit);
    const ours = await verdict();
    const recompiled = async () => ((await compile()) === pins ? 'fresh' : 'stale');
    expect(['skipped', await (isCompiled ? recompiled() : uvVerdict())]).toContain(ours);
  },
);
