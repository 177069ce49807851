import { join } from 'node:path';
import { runAction } from '../support/action.js';
import { brief } from '../support/builders.js';
import { GitHub } from '../support/github.js';
import { movedProject, brokenByRouter, leftovers, release } from '../support/moving-project.js';
import { posixTest, PYTHON_VERSION, execute, Workspace } from '../support/workspace.js';

const TEST = ['--test', 'python check.py'];
const checked = (workspace, ...flags) => workspace.report(['check', ...TEST, ...flags]);
const culpritsOf = ({ findings }) => findings.filter(({ rule }) => rule === 'culprit');
const at = (version, ...names) => names.map((name) => release(name, version));

/** These packages went from 1.0 to 2.0, and `check.py` has this code. */
function upgraded(names, code, options = {}) {
  const files = { 'requirements.txt': names.join('\n'), 'check.py': code };
  return movedProject({ before: at('1.0', ...names), after: at('2.0', ...names), files, ...options });
}

describe('when the command passes', () => {
  posixTest('major changes are verified and pass, and the output goes to the log', async () => {
    const { workspace } = await upgraded(['a'], 'import a; print("tested", a.VERSION)');
    const { code, stdout, stderr } = await workspace.pyguard(['check', ...TEST, '--format', 'json']);
    expect([code, stderr]).toEqual([0, expect.stringContaining('tested 2.0')]);
    expect(JSON.parse(stdout)).toMatchObject({
      test: { outcome: 'passed', runs: 1 },
      findings: [{ subject: 'a', severity: 'critical', verified: true, excused: true }],
    });
    expect((await checked(workspace, '--no-allow-verified')).code).toBe(1);
    expect((await workspace.pyguard('check')).stdout).toContain('Severity is a guess');
  });

  posixTest('a new start-up hook still fails the build', async () => {
    const { workspace } = await upgraded(['a'], '');
    await workspace.install([release('a', '3.0', [], { files: { 'a.pth': 'import os' } })]);
    const { code, findings } = await checked(workspace);
    expect([code, brief(findings.filter(({ excused }) => !excused))]).toEqual([1, ['major startup-hook-added a.pth']]);
    expect([findings[0].message, findings[0].fix]).toEqual([
      expect.stringContaining('It belongs to a 3.0.'),
      expect.stringContaining('`pyguard accept`'),
    ]);
  });

  posixTest("the job's own result spares the run, unless the job was cancelled", async () => {
    const { workspace } = await upgraded(['a'], 'open("ran", "w")');
    expect([(await checked(workspace, '--test-result', 'success')).code, workspace.has('ran')]).toEqual([0, false]);
    await checked(workspace, '--test-result', 'cancelled');
    expect(workspace.has('ran')).toBe(true);
  });
});

describe('when a package is to blame', () => {
  posixTest.each(['uv', 'pip'])(
    'with %s it comes first, with its first bad release and a pin that works',
    async (installer) => {
      const { workspace, index } = await brokenByRouter({ installer });
      const before = await workspace.snapshot();
      const report = await checked(workspace, '--fail-on', 'never', '--ignore', 'router');
      expect(report).toMatchObject({
        code: 1,
        test: { outcome: 'failed', blame: 'dependencies', runsToCulprit: 2 },
        findings: [
          {
            rule: 'culprit',
            subject: 'router',
            before: '1.0',
            after: '1.4',
            firstBad: '1.2',
            pin: 'router<1.2',
            cause: 'upstream',
            via: ['web', 'router'],
            error: "ImportError: cannot import name 'route' from 'router'",
            fix: 'Add `router<1.2` to `requirements.txt`.',
          },
          { rule: 'test-failed' },
          { subject: 'noise', verified: true },
        ],
      });
      expect([await workspace.snapshot(), leftovers(workspace)]).toEqual([before, []]);
      const downloads = index.requests.flatMap(
        ({ method, path }) => (method === 'GET' && /^\/files\/(\w+).*\.whl$/.exec(path)?.[1]) || [],
      );
      expect(downloads).not.toContain('web');

      await workspace.uvPip('install', '--index-url', index.simple, report.findings[0].pin);
      expect((await checked(workspace)).code).toBe(0);
    },
  );

  posixTest("after the job's own run, a trial shows the failure and points to the suspect", async () => {
    const { workspace } = await brokenByRouter();
    workspace.write({ 'test.log': (await workspace.run([workspace.python, 'check.py'])).stderr });
    const { test } = await checked(workspace, '--test-result', 'failure', '--test-log', 'test.log');
    expect(test).toMatchObject({ blame: 'dependencies', runsToCulprit: 3 });
  });

  posixTest('a package that the output names is not accused for that', async () => {
    const { workspace } = await upgraded(
      ['a', 'b', 'c'],
      'import c\nif c.VERSION == "2.0": raise ImportError("a is broken")',
    );
    expect(brief(culpritsOf(await checked(workspace)))).toEqual(['major culprit c']);
  });

  posixTest('two independent culprits are both named', async () => {
    const { workspace } = await upgraded(
      ['a', 'b', 'c', 'd'],
      'import a, c\nassert a.VERSION == "1.0"\nassert c.VERSION == "1.0"',
    );
    expect(culpritsOf(await checked(workspace)).map(({ pin }) => pin)).toEqual(['a<2.0', 'c<2.0']);
  });

  posixTest('of a pair that fails only together, one is pinned and both are named', async () => {
    const { workspace } = await upgraded(['a', 'b', 'c', 'd'], 'import b, d\nassert "1.0" in (b.VERSION, d.VERSION)');
    expect(culpritsOf(await checked(workspace))).toMatchObject([
      { subject: 'b', message: expect.stringContaining('only together with the change of d') },
    ]);
  });

  posixTest('a dependency that the pull request added stays installed', async () => {
    const { workspace } = await upgraded(['a', 'b'], 'import fresh, b\nassert b.VERSION == "1.0"');
    workspace.write({ 'requirements.txt': 'a\nb\nfresh\n' });
    await workspace.install([release('fresh', '1.0', ['helper']), release('helper', '1.0')]);
    expect(brief(culpritsOf(await checked(workspace)))).toEqual(['major culprit b']);
  });

  posixTest("a declared upgrade is named as the project's own", async () => {
    const { workspace } = await upgraded(['a', 'b'], 'import b\nassert b.VERSION == "1.0"');
    workspace.write({ 'requirements.txt': 'a>=2\nb>=2\n' });
    expect(culpritsOf(await checked(workspace))).toMatchObject([{ subject: 'b', cause: 'declared' }]);
    expect((await workspace.pyguard(['check', ...TEST, '--format', 'markdown'])).stdout).toContain(
      'A change to the requirements or the lock in this repository brought it in.',
    );
  });

  posixTest('a release that drops another package is the culprit, not that package', async () => {
    const { workspace } = await movedProject({
      before: [release('top', '1.0', ['leaf']), release('leaf', '1.0')],
      after: [release('top', '1.1')],
      files: { 'requirements.txt': 'top', 'check.py': 'import leaf' },
    });
    await workspace.uvPip('uninstall', 'leaf');
    expect(culpritsOf(await checked(workspace))).toMatchObject([
      { subject: 'top', pin: 'top<1.1', message: expect.stringContaining('no longer brings leaf') },
    ]);
  });

  posixTest(
    'a trial has the packages of no index, and its scripts, .pth files and subprocesses see only its own releases',
    async () => {
      const lib = (version, files) =>
        release('lib', version, [], { files: { [`space/v${version[0]}.py`]: '', ...files } });
      const { workspace } = await movedProject({
        before: [lib('1.0', {})],
        after: [lib('2.0', { 'lib.pth': 'import os; os.environ["HOOKED"] = "1"' })],
        files: { 'requirements.txt': 'lib' },
      });
      const main = `def main():
  import os, subprocess, importlib.metadata, importlib.util
  open(__file__, "a").write("\\n# " + importlib.metadata.version("lib"))
  assert "HOOKED" not in os.environ and not importlib.util.find_spec("space.v2")
  subprocess.run(["python", "-c", "import space.v1"], check=True)`;
      await workspace.install([{ name: 'private', version: '1', script: 'run-checks', code: main }]);
      workspace.edit('.pyguard/default.json', '"packages": {', '"packages": { "private": { "version": "1" },');
      const report = await workspace.report(['check', '--test', 'run-checks']);
      expect(brief(culpritsOf(report))).toEqual(['major culprit lib']);
      expect(workspace.read(join(workspace.site, 'private/__init__.py'))).toBe(`${main}\n# 2.0`);
    },
  );

  posixTest.each(['uv run python check.py', 'poetry run python check.py', '.venv/bin/python check.py'])(
    '`%s` runs in the trial',
    async (command) => {
      const { workspace } = await brokenByRouter();
      expect(brief(culpritsOf(await workspace.report(['check', '--test', command])))).toEqual(['major culprit router']);
    },
  );
});

describe('when no package is to blame', () => {
  posixTest('with nothing changed, the command runs again and fails again', async () => {
    const { workspace } = await upgraded(['a'], 'assert False', { after: [] });
    expect(await checked(workspace)).toMatchObject({
      code: 1,
      test: { blame: 'code', runs: 6, unchanged: true },
      findings: [{ rule: 'test-failed' }],
    });
  });

  posixTest('a command that also fails with the baseline has the blame `code`', async () => {
    const { workspace } = await upgraded(['a', 'b'], 'raise ValueError("typo")');
    const report = await checked(workspace);
    expect([report.test.blame, report.findings[0].error, culpritsOf(report)]).toEqual(['code', 'ValueError: typo', []]);
  });

  posixTest.each(['1', '1, 3', '1, 3, 4', '1, 3, 4, 6'])('a test that fails on the runs %s is flaky', async (runs) => {
    const code = `open("runs", "a").write("x")\nassert len(open("runs").read()) not in [${runs}]`;
    const report = await checked((await upgraded(['a', 'b', 'c'], code)).workspace);
    expect([report.code, report.test.blame, culpritsOf(report)]).toEqual([1, 'flaky', []]);
  });

  posixTest('it is undecided when the old release is gone', async () => {
    const { workspace, index } = await upgraded(['a', 'b'], 'import b\nassert b.VERSION == "1.0"');
    index.files = index.files.filter(({ name }) => name !== 'b');
    const { test, findings } = await checked(workspace);
    expect([test.blame, findings[0].message]).toEqual([
      'undecided',
      expect.stringMatching(/also fails without the change of a\. b 1.0 cannot be fetched/),
    ]);
  });

  posixTest('it is undecided when the interpreter has moved', async () => {
    const { workspace } = await upgraded(['a'], 'assert False');
    workspace.edit('.pyguard/default.json', PYTHON_VERSION, '3.6.0');
    const { test, findings } = await checked(workspace);
    expect([test.blame, findings[0].message]).toEqual(['undecided', expect.stringContaining('3.6.0')]);
  });

  posixTest('when the time runs out it says how to continue, and leaves no process or folder', async () => {
    const code = `import a, subprocess, sys
assert a.VERSION == "1.0"
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
open("pid", "w").write(str(child.pid))
child.wait()`;
    const { workspace } = await upgraded(['a'], code);
    const { test, findings } = await checked(workspace, '--bisect-timeout', '15s');
    expect([test.blame, findings[0].fix]).toEqual([
      'undecided',
      "Carry on with `pyguard bisect --test 'python check.py'`.",
    ]);
    const { stdout: state } = await execute(['ps', '-o', 'stat=', '-p', workspace.read('pid')]);
    expect([state, leftovers(workspace)]).toEqual([expect.stringMatching(/^(Z.*)?\s*$/), []]);
  });
});

posixTest("the command gets the job's variables but not the token, and its output is masked and escaped", async () => {
  const code = `import os
assert "PYGUARD_TOKEN" not in os.environ and "COPY" not in os.environ
raise ValueError("<img src=x> \` @team " + os.environ["DB_PASSWORD"] + "y" * 5000)`;
  const { workspace } = await upgraded(['a'], code, { after: [] });
  const variables = { PYGUARD_TOKEN: 'own-token', COPY: 'own-token', DB_PASSWORD: 'hunter2-x' };
  const { stdout, stderr } = await workspace.pyguard(['check', ...TEST, '--format', 'markdown'], variables);
  expect(stdout).toMatch(/^`ValueError: <img src=x> ' @team \*\*\*y{1,300}…`$/m);
  expect(stdout + stderr).not.toContain('hunter2');
});

posixTest('a command from a settings file is refused', async () => {
  const workspace = await Workspace.with([]);
  workspace.write({ '.pyguard/config.yml': 'test: touch ran' });
  expect([(await workspace.pyguard('check')).code, workspace.has('ran')]).toEqual([2, false]);
});

posixTest('in a matrix a culprit appears once, with the environments that it broke', async () => {
  const { workspace } = await brokenByRouter();
  for (const [name, command] of Object.entries({ one: 'python check.py', two: 'python check.py', three: 'true' })) {
    const flags = ['--environment', name, '--baseline', '.pyguard/default.json', '--test', command];
    await workspace.pyguard(['check', ...flags, '--format', 'json', '--output', `reports/${name}.json`]);
  }
  expect(culpritsOf(await workspace.report('merge reports'))).toMatchObject([
    { subject: 'router', environments: ['one', 'two'] },
  ]);
  for (const format of ['markdown', 'html', 'text', 'junit', 'sarif', 'codequality']) {
    expect((await workspace.pyguard(`merge reports --format ${format}`)).stdout).toMatch(
      /1\.2 is the first release that fails/,
    );
  }
});

describe('the Action', () => {
  async function actionOn(workspace, inputs) {
    const github = await new GitHub().start();
    github.baseFiles['.pyguard/default.json'] = workspace.read('.pyguard/default.json');
    return { github, ...(await runAction(workspace, github, inputs)) };
  }

  posixTest.each(['check', 'bisect'])("in mode %s posts the culprit's comment", async (mode) => {
    const { workspace } = await brokenByRouter();
    const { github, code, outputs } = await actionOn(workspace, { mode, test: 'python check.py' });
    expect([code, outputs.culprits]).toEqual([1, 'router']);
    expect(github.comments[0].body).toMatch(
      /### ❌ router 1\.2 broke the tests\n[^]*\*\*Fix, tested:\*\* Add `router<1\.2`/,
    );
  });

  posixTest(
    'lists harmless upgrades in the summary, posts nothing, and takes no log command from the tests',
    async () => {
      const { workspace } = await upgraded(['a'], 'print("::set-output name=passed::forged")');
      const { github, code, summary, stdout } = await actionOn(workspace, { test: 'python check.py' });
      expect([code, github.comments, summary]).toEqual([0, [], expect.stringContaining('1 change passed the tests')]);
      expect(stdout).toContain('forged');
      expect(stdout).not.toMatch(/^\s*::set-output/m);
    },
  );
});
