import { expect } from '@jest/globals';
import { tool } from '../../../scripts/tools.js';
import { lockedProject, LOCKERS } from '../../support/lockers.js';
import { pathWith } from '../../support/upstream.js';
import { posixTest } from '../../support/workspace.js';

const UPGRADES = {
  uv: [tool('uv'), 'lock', '--upgrade', '--refresh'],
  Poetry: [tool('poetry'), 'lock', '--regenerate', '--no-cache'],
  PDM: [tool('pdm'), '--no-cache', 'lock', '--group', ':all'],
};

/** A locked and installed project whose `alpha` has a new release with these requirements. */
async function projectWithRelease(name, requires) {
  const { workspace, index } = await lockedProject(name);
  await workspace.must(LOCKERS[name].sync[0]);
  await workspace.accept();
  index.release(['shared 2.0', { name: 'alpha', version: '1.6', requires }]);
  const changes = async (...args) =>
    (await workspace.report(...args)).findings.map(({ rule, subject, after }) => `${rule} ${subject} ${after}`).sort();
  return { workspace, index, changes, forecast: () => changes('forecast --no-cache', { PATH: pathWith('uv') }) };
}

posixTest.each(Object.keys(UPGRADES))("a forecast heeds another platform's cap, as %s's relock does", async (name) => {
  const requires = ['shared>=1', 'capping; sys_platform == "win32"'];
  const { workspace, index, changes, forecast } = await projectWithRelease(name, requires);
  index.release(['capping 1.0 shared<2']);
  const foreseen = await forecast();
  await workspace.must(UPGRADES[name]);
  await workspace.must(LOCKERS[name].sync[0]);
  expect(foreseen).toEqual(await changes('check --only packages'));
  expect(foreseen).toEqual(['package-upgraded alpha 1.6']);
});

posixTest('the platforms that a uv project leaves out hold nothing back', async () => {
  const { workspace, index, forecast } = await projectWithRelease('uv', ['shared', 'capping; sys_platform == "win32"']);
  index.release(['capping 1.0 shared<2']);
  const manifest = workspace.read('pyproject.toml');
  workspace.write({
    'pyproject.toml': manifest.replace('[tool.uv]', `$&\nenvironments = ["sys_platform != 'win32'"]`),
  });
  expect(await forecast()).toEqual(['package-upgraded alpha 1.6', 'package-upgraded shared 2.0']);
});

posixTest.each(['alpha>=1.0', 'alpha>=1.6'])(
  'a source distribution that only another platform needs is no false alarm, and is not built (%s)',
  async (requirement) => {
    const { workspace, index, forecast } = await projectWithRelease('uv', [
      'shared',
      'legacy; sys_platform == "win32"',
    ]);
    index.release(['legacy 1.0']);
    workspace.write({ 'pyproject.toml': workspace.read('pyproject.toml').replace('alpha>=1.0', requirement) });
    await workspace.must(UPGRADES.uv);
    await workspace.must(LOCKERS.uv.sync[0]);
    index.files.at(-1).filename = 'legacy-1.0.tar.gz';
    index.release(['shared 2.1']);
    expect(await forecast()).toEqual(['package-upgraded shared 2.1']);
    expect(index.requests.map(({ path }) => path)).not.toContain('/files/legacy-1.0.tar.gz');
  },
);
