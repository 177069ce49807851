import { describe, expect, test } from '@jest/globals';
import { lockedProject, LOCKERS } from '../support/lockers.js';
import { Workspace } from '../support/workspace.js';

const pinsIn = (text) =>
  text
    .toLowerCase()
    .replaceAll('_', '-')
    .match(/^\w\S*==\S+/gm)
    .join();

describe.each(Object.keys(LOCKERS))('%s', (name) => {
  const { lock, check, sync, edits } = LOCKERS[name];

  test("after each edit, PyGuard's verdict is the tool's own", async () => {
    const { workspace, file, text } = await lockedProject(name);
    const lockFile =
      { uv: 'uv.lock', Poetry: 'poetry.lock', PDM: 'pdm.lock', Pipenv: 'Pipfile.lock' }[name] ?? 'requirements.txt';
    const locked = workspace.read(lockFile);
    const [ours, theirs] = [{}, {}];
    for (const [edit, from, to] of edits) {
      const edited = text.replace(from, to);
      expect(edited).not.toBe(text);
      const files = { [file]: edited, [lockFile]: locked };
      workspace.write(files);
      const [report, result] = await Promise.all([
        new Workspace(files).report('check --only locks'),
        workspace.run(check ?? lock),
      ]);
      ours[edit] = report.findings[0]?.rule ?? report.skipped[0]?.reason ?? 'fresh';
      const isStale = check ? result.code !== 0 : pinsIn(workspace.read(lockFile)) !== pinsIn(locked);
      // A tool that fails for another reason has given no verdict.
      if (result.code) {
        expect(`${edit}: ${result.stdout}${result.stderr}`).toMatch(
          /needs to be updated|changed significantly|hash doesn't match|does(?:n't| not) satisfy|out.of.date/i,
        );
      }
      theirs[edit] = isStale ? 'lock-stale' : 'fresh';
    }
    expect(ours).toEqual(theirs);
    expect(edits.length).toBeGreaterThanOrEqual(15);
    expect(new Set(Object.values(theirs)).size).toBe(2);
  });

  test('a freshly synced environment has no finding, and one that strays has', async () => {
    const { workspace } = await lockedProject(name);
    for (const command of sync.toReversed()) {
      await workspace.must(command);
      expect(await workspace.report('check --only locks,requirements')).toMatchObject({ findings: [], skipped: [] });
    }
    await workspace.install(['alpha 1.0', 'stray 1']);
    await workspace.uvPip('uninstall', 'beta-lib');
    expect(await workspace.findings('check --only requirements')).toEqual([
      'major requirement-unmet alpha',
      'major requirement-unmet beta-lib',
      'minor package-unlocked stray',
    ]);
  });
});
