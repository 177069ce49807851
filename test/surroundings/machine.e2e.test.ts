// What no trial can take back is listed beside a failure, and makes no finding on its own.
import { chmodSync, copyFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { library } from '../support/conda-project.js';
import { scratch } from '../support/folder.js';
import { failureOf } from '../support/tested-project.js';
import { watchedProject } from '../support/watched-job.js';
import { linuxTest } from '../support/workspace.js';

linuxTest('a commit that has passed and now fails gets the image, the library, the program and the days', async () => {
  const system = scratch('system-');
  const { workspace, github, watch } = await watchedProject({
    after: [],
    tools: [],
    files: {
      'test_app.py': `import ctypes, subprocess, unittest
class App(unittest.TestCase):
    def test_system(self):
        subprocess.run(["pandoc"], check=True, env={"PATH": "${system}"})
        self.assertEqual(ctypes.CDLL("${system}/libcore.so.1").answer(), 42)
`,
    },
  });
  const setMachine = (version, answer) => {
    copyFileSync(library('libcore', '1', answer).copies['lib/libcore.so'], join(system, 'libcore.so.1'));
    writeFileSync(join(system, 'pandoc'), `#!/bin/sh\necho pandoc ${version}\n`);
    chmodSync(join(system, 'pandoc'), 0o755);
    Object.assign(workspace.variables, { CI: 'true', ImageOS: 'ubuntu24', ImageVersion: version });
  };
  const args = ['--environment', 'test', '--test', 'python -m unittest'];
  setMachine('1.0', 42);
  workspace.write({ '.pyguard/test.json': workspace.read('.pyguard/test.json').replace('"1.0"', '"0.9"') });
  expect((await workspace.report(['advance', ...args])).snapshot.machine).toMatchObject({
    image: 'ubuntu24 1.0',
    libraries: { libcore: expect.stringMatching(/^sha256:/), libc: expect.any(String) },
    programs: { pandoc: '1.0' },
  });

  setMachine('1.1', 42);
  expect((await workspace.report(['advance', ...args])).advance).toBe('unchanged');
  expect(await workspace.findings(['check', ...args])).toEqual([]);

  setMachine('2.0', 0);
  const time = new Date(Date.now() - 3.5 * 86_400_000).toISOString();
  github.runs.push({
    id: 7,
    workflow: 'ci.yml',
    branch: 'main',
    conclusion: 'success',
    commit: github.remote.head('main'),
    time,
  });
  const { report } = await watch(['python -m unittest']);
  expect([report.test.blame, report.findings.length, failureOf(report).message]).toEqual([
    'code',
    1,
    '`test_app.App.test_system` fails, and no package has changed since the baseline. This same commit passed 3 days ago. ' +
      "What else differs from the baseline: the runner's image (ubuntu24 1.0 → ubuntu24 2.0), the library libcore (another build) " +
      'and the program pandoc (1.0 → 2.0). No trial can take back a change of the machine, so none is shown to be the cause.',
  ]);

  rmSync(join(system, 'pandoc'));
  expect(failureOf((await watch(['python -m unittest'])).report).message).toContain(
    'the program pandoc (no longer on `PATH`)',
  );
});
