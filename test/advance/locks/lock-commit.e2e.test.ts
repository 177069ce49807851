// A refresh changes the project once, after its result has passed.
import { chmodSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { CLI, tool } from '../../../scripts/tools.js';
import { scratch } from '../../support/folder.js';
import { changed, pinsIn, REFRESH, refreshedProject } from '../../support/refreshed-project.js';
import { linuxTest, posixTest } from '../../support/workspace.js';

/** Programs that count the steps of a refresh, and kill PyGuard at the end of the one in `KILL_AT`. Trials in a row are one step. */
function countingPrograms() {
  const folder = scratch('steps-');
  const script = (program, name) => `#!/bin/sh
${program} "$@"; status=$?
case "${name} $*" in
  'uv pip install'*--force-reinstall* | 'uv pip compile'*requirements/*) ;;
  uv\\ pip* | uv\\ --version) exit $status ;;
  trial*) [ "$(tail -n 1 ${folder}/steps)" != trial ] || exit $status ;;
esac
echo ${name} >> ${folder}/steps
[ "$(wc -l < ${folder}/steps)" -ne "$KILL_AT" ] || kill -KILL "$(cat ${folder}/pid)"
exit $status
`;
  for (const name of ['uv', 'poetry', 'pdm', 'pip-compile', 'trial']) {
    writeFileSync(join(folder, name), script(name === 'trial' ? 'python' : tool(name), name));
    chmodSync(join(folder, name), 0o755);
  }
  return folder;
}

posixTest.each([
  ['uv', ['requirements.txt', 'uv.lock']],
  ['Poetry', ['poetry.lock']],
  ['PDM', ['pdm.lock', 'requirements.txt']],
  ['pip-tools', ['requirements/a-docs.txt', 'requirements/base.txt']],
])(
  'with %s, a kill at any step leaves the old files or all of the tested ones',
  async (name, locks) => {
    const { workspace } = await refreshedProject(name);
    const programs = countingPrograms();
    const installed = await workspace.snapshot();
    const variables = { PATH: programs + delimiter + workspace.variables.PATH, TMPDIR: scratch('killed-') };
    let step = 0;
    let result;
    while (!(await changed(workspace)).length) {
      expect(await workspace.snapshot()).toEqual(installed);
      writeFileSync(join(programs, 'steps'), '');
      result = await workspace.pyguard(
        ['advance', '--update-lock', '--test', 'trial check.py'],
        { ...variables, KILL_AT: String(++step) },
        { started: ({ pid }) => writeFileSync(join(programs, 'pid'), String(pid)) },
      );
      expect(result.signal).toBe('SIGKILL');
    }

    expect(step).toBeGreaterThan(4);
    expect(result.stderr).toContain('The lock has passed and is written');
    expect(await changed(workspace)).toEqual(['.pyguard/default.json', ...locks]);
    for (const file of locks) expect(pinsIn(workspace, file)).toContain('router 1.1');
  },
  600_000,
);

linuxTest('on a full disk no file changes, and the message says so', async () => {
  const { workspace } = await refreshedProject('uv', { 'check.py': '' });
  // From the first test on, PyGuard can write no file as large as the lock. A full disk gives the same error.
  const fill = `python -c 'import resource, sys; resource.prlimit(int(sys.argv[1]), resource.RLIMIT_FSIZE, (1500, 1500))' $PYGUARD_PID`;
  const line = `trap '' XFSZ; PYGUARD_PID=$$ exec "$@"`;
  const { code, stderr } = await workspace.run([
    'bash',
    '-c',
    line,
    '-',
    process.execPath,
    CLI,
    ...REFRESH.with(3, fill),
  ]);
  expect(stderr).toMatch(/Could not write uv\.lock: .* Its old content is untouched/);
  expect(code).toBe(2);
  expect(await changed(workspace)).toEqual([]);
});

posixTest('two runs at the same time leave a tested lock', async () => {
  const { workspace } = await refreshedProject('uv');
  const results = await Promise.all([workspace.pyguard(REFRESH), workspace.pyguard(REFRESH)]);
  expect(results.map(({ code }) => code)).toContain(0);
  expect(await changed(workspace)).toEqual(['.pyguard/default.json', 'requirements.txt', 'uv.lock']);
  expect(pinsIn(workspace, 'uv.lock')).toContain('router 1.1');
});

posixTest('a manifest that a person saves meanwhile is kept, and no lock is written for the old one', async () => {
  const { workspace } = await refreshedProject('uv');
  const save = `python -c 'open("pyproject.toml", "a").write("# saved\\n")'`;
  const { code, stderr } = await workspace.pyguard(REFRESH.with(3, save));
  expect(stderr).toContain('pyproject.toml has changed while the new lock was being tested');
  expect(code).toBe(2);
  expect(await changed(workspace)).toEqual(['pyproject.toml']);
});
