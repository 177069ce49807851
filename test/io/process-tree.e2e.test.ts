import { ACTION } from '../../scripts/tools.js';
import { runAction } from '../support/action.js';
import { GitHub } from '../support/github.js';
import { DAEMONS, survivors, terminateOnceStarted } from '../support/daemons.js';
import { release } from '../support/moving-project.js';
import { testedProject } from '../support/tested-project.js';
import { posixTest, Workspace } from '../support/workspace.js';

posixTest.each([
  ['has ended', 'python daemons.py', [], {}, 0],
  ['runs out of time', 'python daemons.py; sleep 600', ['--test-timeout', '3s'], {}, 1],
  ['is interrupted', 'python daemons.py; sleep 600', [], terminateOnceStarted, 143],
])('no process outlives a command that %s, not even a daemon', async (_, command, flags, options, code) => {
  const workspace = await Workspace.with([], DAEMONS);
  const result = await workspace.pyguard(['check', '--test', command, ...flags], {}, options);
  expect([result.code, await survivors(workspace)]).toEqual([code, []]);
});

posixTest('the Action ends them alike', async () => {
  const [workspace, github] = await Promise.all([Workspace.with([], DAEMONS), new GitHub().start()]);
  expect([
    (await runAction(workspace, github, { test: 'python daemons.py' })).code,
    await survivors(workspace),
  ]).toEqual([0, []]);
  const { code } = await workspace.run(
    [process.execPath, ACTION],
    { INPUT_TEST: 'python daemons.py; sleep 600' },
    terminateOnceStarted,
  );
  expect([code, await survivors(workspace)]).toEqual([143, []]);
});

posixTest('the command waits for a reader that is behind, and all of its output arrives', async () => {
  const workspace = await Workspace.with([], {
    'check.py': 'for n in range(200_000): print("line", n, "-" * 80)\nopen("done", "w")',
  });
  let wasDone;
  const started = ({ stderr }) => {
    stderr.pause();
    setTimeout(() => {
      wasDone = workspace.has('done');
      stderr.resume();
    }, 4000);
  };
  const { stderr } = await workspace.pyguard(['check', '--test', 'python check.py'], {}, { started });
  expect([wasDone, stderr.match(/^line /gm).length]).toEqual([false, 200_000]);
});

posixTest("a trial that installs and writes into a library leaves the user's environment as it is", async () => {
  const native = { name: 'native', version: '1.0', files: { 'native/core.so': 'original' } };
  const code =
    'import lib, native, sys\nif "pyguard-" in sys.prefix.replace("pyguard-test", ""): open(native.__path__[0] + "/core.so", "w").write("changed")\nassert lib.VERSION == "1.0"';
  const { workspace } = await testedProject({
    tools: [],
    before: [native, release('lib', '1.0'), 'other 1.0'],
    others: ['extra 1.0'],
    files: { 'check.py': code },
  });
  const before = await workspace.snapshot();
  const command = 'test ! -e ran || uv pip install extra; : > ran; python check.py';
  const { findings } = await workspace.report(['check', '--test', command], {
    UV_SYSTEM_PYTHON: '1',
    UV_PYTHON: workspace.python,
  });
  expect([findings[0].subject, await workspace.snapshot()]).toEqual(['lib', before]);
  expect(await workspace.must(['/bin/cat', `${workspace.site}/native/core.so`])).toBe('original');
});
