// The tools around the tests are recorded, held, tried, and named with the line that pins them.
import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { applyFix } from '../../scripts/apply-fix.js';
import { OLDEST, oldTool, tool, TOOLS } from '../../scripts/tools.js';
import { hold, runStep } from '../support/differential.js';
import { scratch } from '../support/folder.js';
import { release } from '../support/moving-project.js';
import { runnerProject } from '../support/runner-project.js';
import { culpritsOf, failureOf, TOOL_WHEELS } from '../support/tested-project.js';
import { pathWith } from '../support/upstream.js';
import { watchedProject, WORKFLOW } from '../support/watched-job.js';
import { posixTest, PYTHON } from '../support/workspace.js';

const UNITTEST = 'import unittest\nclass App(unittest.TestCase):\n    def test_lib(self):\n        import lib\n';
const workflow = (...steps) => ({
  [WORKFLOW]: `jobs:\n  test:\n    steps:\n${steps.map((line) => `      - run: ${line}\n`).join('')}`,
});
const toolsOf = (workspace) => JSON.parse(workspace.read('.pyguard/default.json')).toolEnvironments;

/** `style` checks nothing, and stops working with `parser` 2.0. */
const STYLE = release('style', '1.0', ['parser'], {
  script: 'style',
  code: 'def main():\n  from parser_ import parse\n  print("parser", parse())',
});
const parser = (version) =>
  release('parser', version, [], { files: { 'parser_.py': version < '2' ? `def parse(): return "${version}"` : '' } });

async function styledProject(files) {
  const project = await runnerProject({ 'test_app.py': UNITTEST, ...files });
  const { workspace, index } = project;
  index.release([STYLE, parser('1.0')]);
  const sh = (line) => workspace.must(['bash', '--norc', '-ec', line]);
  symlinkSync(tool('uvx'), join(workspace.variables.PATH, 'uvx'));
  await sh('uv venv -q --no-project --python python; uv pip install -q -r requirements.txt');
  workspace.variables.PATH = `${workspace.path('.venv/bin')}:${workspace.variables.PATH}`;
  return { ...project, sh };
}

/** The real tox under a higher version, whose first import fails. */
function brokenTox() {
  const wheel = readdirSync(TOOL_WHEELS).find((name) => name.startsWith('tox-'));
  const folder = scratch('tox-');
  const script = `import sys, zipfile
old, new, version = zipfile.ZipFile(sys.argv[1]), zipfile.ZipFile(sys.argv[2], "w"), sys.argv[3]
for name in old.namelist():
    text = b"raise ValueError('a setting is no longer valid')" if name == "tox/run.py" else old.read(name)
    new.writestr(name.replace(version, "4.999"), text.replace(version.encode(), b"4.999") if "dist-info" in name else text)
new.close()`;
  execFileSync(PYTHON, [
    '-c',
    script,
    join(TOOL_WHEELS, wheel),
    join(folder, 'tox-4.999-py3-none-any.whl'),
    wheel.split('-')[1],
  ]);
  return { folder, before: wheel.split('-')[1] };
}

posixTest('a new tox that fails before any test is named and held', async () => {
  const install = 'uv pip install -q --python $HOME/tools tox tox-uv';
  const { workspace } = await runnerProject({
    'tox.ini': '[tox]\nno_package = true\n[testenv]\ndeps = -r requirements.txt\ncommands = python -m unittest\n',
    'test_app.py': UNITTEST,
    ...workflow(install, 'tox -e py'),
  });
  workspace.variables.PATH = `${workspace.home}/tools/bin:${workspace.variables.PATH}`;
  const job = async () => {
    const line = /run: (uv .*)/.exec(workspace.read(WORKFLOW))[1];
    rmSync(join(workspace.home, 'tools'), { recursive: true, force: true });
    return (await runStep(workspace, `uv venv -q --python python $HOME/tools; ${line}; hash -r; tox -e py`)).passed;
  };
  const { folder, before } = brokenTox();
  expect(await job()).toBe(true);
  expect((await workspace.report(['advance', '--test', 'tox -e py'])).advance).toBe('moved');
  expect(toolsOf(workspace).tox.packages).toMatchObject({
    tox: before,
    virtualenv: expect.any(String),
    'tox-uv': expect.any(String),
  });

  workspace.variables.UV_FIND_LINKS += `,${folder}`;
  expect(await job()).toBe(false);
  const report = await workspace.report(['check', '--test', 'tox -e py']);
  const [culprit] = culpritsOf(report);
  expect([report.test.blame, culprit]).toMatchObject([
    'dependencies',
    { subject: 'tox', tool: 'tox', before, after: '4.999', pin: 'tox<4.999', location: { file: WORKFLOW, line: 4 } },
  ]);
  expect([culprit.untested, culprit.editUntested]).toEqual([undefined, undefined]);

  const unheld = { ...workspace.variables };
  expect((await hold(workspace)).stdout).toContain('Holding tox');
  expect(await job()).toBe(true);

  workspace.variables = unheld;
  applyFix(workspace.folder, culprit.fix);
  expect(await job()).toBe(true);
  expect((await hold(workspace)).stdout).toContain("Not holding tox, since the job's configuration has changed.");
});

posixTest(
  "a release in uvx's environment is named, and is no excuse for a failure that it does not cause",
  async () => {
    const command = 'uvx style && python -m unittest';
    const { workspace, index } = await styledProject(workflow(command));
    await workspace.report(['advance', '--test', command]);

    index.release([parser('1.1')]);
    rmSync(join(workspace.home, '.cache'), { recursive: true });
    const unrelated = await workspace.report(['check', '--test', 'uvx style && python -c "raise OSError"']);
    expect([unrelated.test.blame, culpritsOf(unrelated), unrelated.skipped.at(-1).reason]).toEqual([
      'code',
      [],
      expect.stringContaining('The environment of style has changed too: parser 1.0 → 1.1. Trials'),
    ]);

    index.release([parser('2.0')]);
    rmSync(join(workspace.home, '.cache'), { recursive: true });
    const both = await workspace.report(['check', '--test', 'python -c pass; uvx style && python -c "raise OSError"']);
    expect([both.test.blame, failureOf(both).message]).toEqual([
      'undecided',
      expect.stringContaining('The trials have not ruled out the environment of style.'),
    ]);
    const [culprit] = culpritsOf(await workspace.report(['check', '--test', command]));
    expect(culprit).toMatchObject({
      summary: `parser 1.0 → 2.0 breaks \`${command}\`. It is in the environment of style.`,
      lastGood: '1.1',
      fix: `Change \`uvx style\` to \`uvx --with 'parser<2.0' style\` in \`${WORKFLOW}\`.`,
    });
    expect((await runStep(workspace, "uvx --with 'parser<2.0' style")).passed).toBe(true);
  },
);

posixTest('uv and pipx install a tool as it was, where the job names its version and asks for no more', async () => {
  const { workspace, index, sh } = await styledProject();
  await workspace.report(['advance', '--test', 'uvx style && python -m unittest']);
  expect(toolsOf(workspace).style).toEqual({ packages: { style: '1.0', parser: '1.0' } });
  await workspace.report(['advance', '--test', 'uvx style==1.0 && python -m unittest']);
  index.release([parser('1.1')]);
  await sh('uv venv -q --python python $HOME/pipx; uv pip install -q --python $HOME/pipx pipx');
  workspace.variables.PATH += `:${workspace.home}/pipx/bin`;
  Object.assign(workspace.variables, { UV_NO_CACHE: '1', PIP_FIND_LINKS: join(TOOLS, 'python', 'pip') });
  await hold(workspace);
  const steps = [
    'uvx style',
    'uv tool install -q style; ~/.local/bin/style; uv tool uninstall -q style',
    'pipx run style',
    'pipx install -q style; ~/.local/bin/style',
    "uvx --with 'parser>1' style",
    'uvx style@latest',
  ];
  expect((await sh(steps.join('\n'))).match(/(?<=^parser ).*/gm)).toEqual(['1.0', '1.0', '1.0', '1.0', '1.1', '1.1']);
});

const formatter = (version, code) =>
  release('format', version, [], {
    script: 'format',
    code: `import pathlib, sys\ndef main():\n  file = pathlib.Path("app.py")\n  ${code}`,
  });

posixTest('a formatter that passes on its own output is not called flaky', async () => {
  const command = 'uvx format && python -m unittest';
  const { workspace, index } = await styledProject({ 'app.py': "x = 'a'\n", '.gitignore': '.venv' });
  const wants = (text) => `if file.read_text() != ${text}: file.write_text(${text}); sys.exit("reformatted app.py")`;
  index.release([formatter('1.0', wants(JSON.stringify("x = 'a'\n")))]);
  await workspace.report(['advance', '--test', command]);
  await workspace.commit();

  index.release([formatter('2.0', wants(JSON.stringify('x = "a"\n')))]);
  rmSync(join(workspace.home, '.cache'), { recursive: true });
  const report = await workspace.report(['check', '--test', command]);
  expect([report.test.blame, failureOf(report).message, workspace.read('app.py')]).toEqual([
    'undecided',
    expect.stringContaining('It has changed `app.py`, so a second run has other input.'),
    'x = "a"\n',
  ]);

  // This one fails each time, and its earlier release would put its own style into the file.
  index.release([formatter('3.0', 'sys.exit("error: no such option")')]);
  rmSync(join(workspace.home, '.cache'), { recursive: true });
  await workspace.commit();
  const { stdout, stderr } = await workspace.pyguard(['check', '--format', 'json', '--test', command], {
    TMPDIR: scratch(),
  });
  const [broken, [, kept]] = [JSON.parse(stdout), /your version is kept in (.*)\./.exec(stderr)];
  expect(workspace.read(join(kept, 'app.py.1'))).toBe("x = 'a'\n");
  expect([broken.skipped.at(-1).reason, workspace.read('app.py')]).toEqual([
    expect.stringContaining('fails too, but with `reformatted app.py`'),
    'x = "a"\n',
  ]);
});

posixTest("a release in a hook's environment is named, also where the job hands its result over", async () => {
  const hook = '{ id: style, name: style, entry: style, language: python, additional_dependencies: [style] }';
  const { workspace, index, sh } = await styledProject({
    '.pre-commit-config.yaml': `repos:\n  - repo: local\n    hooks: [${hook}]\n`,
    '.gitignore': '.venv',
  });
  symlinkSync(tool('pre-commit'), join(workspace.variables.PATH.split(':').at(-1), 'pre-commit'));
  await workspace.commit();
  const command = 'pre-commit run --all-files && python -m unittest';
  await workspace.report(['advance', '--test', command]);
  index.release([parser('2.0')]);
  await sh('pre-commit clean');
  const [culprit] = culpritsOf(await workspace.report(['check', '--test', command, '--test-result', 'failure']));
  expect(culprit).toMatchObject({ subject: 'parser', tool: 'the style hook', pin: 'parser<2.0' });
  applyFix(workspace.folder, culprit.fix);
  await workspace.commit();
  expect((await runStep(workspace, command)).passed).toBe(true);
});

posixTest('a new uv that refuses a step of a watched job is named', async () => {
  const { workspace, watch } = await watchedProject({ after: [], tools: [], files: { 'test_app.py': UNITTEST } });
  workspace.write({ [WORKFLOW]: `${workspace.read(WORKFLOW)}      - uses: astral-sh/setup-uv@v5\n` });
  const { PATH } = workspace.variables;
  const step = `uv venv -q --python ${PYTHON} .stage; uv venv -q --python ${PYTHON} .stage`;
  const withOldUv = { PATH: `${pathWith(undefined, ['uv', oldTool(OLDEST.uv[0])])}:${PATH}` };
  workspace.edit('.pyguard/test.json', '"1.0"', '"0.9"');
  await workspace.report(['advance', '--environment', 'test', '--test', `${step}; python -m unittest`], withOldUv);
  rmSync(workspace.path('.stage'), { recursive: true });
  const wheels = (workspace.variables.UV_FIND_LINKS = scratch('wheels-'));
  for (const folder of [TOOL_WHEELS, join(TOOLS, 'python', 'uv')]) {
    const wheel = readdirSync(folder).find((name) => name.startsWith('uv-'));
    symlinkSync(join(folder, wheel), join(wheels, wheel));
  }

  const { report } = await watch([step, 'python -m unittest']);
  expect(culpritsOf(report)).toMatchObject([
    { subject: 'uv', before: '0.4.22', fix: `Set \`version: '0.4.22'\` for astral-sh/setup-uv in \`${WORKFLOW}\`.` },
  ]);
  expect(failureOf(report).message).toContain('passes once the culprits are held back');
});
