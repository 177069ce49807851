import { rmSync } from 'node:fs';
import { expect } from '@jest/globals';
import { linuxTest, Workspace } from '../../../support/workspace.js';

const manifest = (...specs) => ({
  'environment.yml': `dependencies:\n${specs.map((spec) => `  - ${spec}\n`).join('')}`,
});

/** Leaves conda's `pytorch`, which installs `torch`, and conda's `tzdata`, which is not the `tzdata` that pip installs. */
async function condaInstalls(workspace, pytorch, tzdata = '2025a') {
  rmSync(workspace.path('.venv/conda-meta'), { recursive: true, force: true });
  workspace.write({ [`.venv/conda-meta/tzdata-${tzdata}-h0_0.json`]: '{"files":[]}' });
  if (!pytorch) return workspace.uvPip('uninstall', 'torch');
  await workspace.install([`torch ${pytorch}`]);
  const files = [`lib/python3/site-packages/torch-${pytorch}.dist-info/METADATA`];
  workspace.write({ [`.venv/conda-meta/pytorch-${pytorch}-h0_0.json`]: JSON.stringify({ files }) });
  workspace.write({ [`torch-${pytorch}.dist-info/INSTALLER`]: 'conda' }, workspace.site);
}

async function accepted() {
  const workspace = await Workspace.with(['tzdata 2025.1'], { ...manifest('pytorch >=2'), 'app.py': 'import torch\n' });
  await condaInstalls(workspace, '2.1');
  await workspace.accept();
  return workspace;
}
const drift = async (workspace) => (await workspace.report('check --only packages')).findings;

linuxTest("a package that is declared by conda's name for it counts as declared", async () => {
  const workspace = await accepted();
  expect((await workspace.snapshot()).packages.torch.declared).toEqual(['>=2']);
  expect(await workspace.findings('check --only health --deep')).toEqual([]);
  expect((await workspace.report('why torch')).packages.torch.location).toEqual({ file: 'environment.yml', line: 2 });
});

linuxTest("its change is traced to that declaration, and undone by conda's name", async () => {
  const workspace = await accepted();
  await condaInstalls(workspace, '3.0');
  expect(await drift(workspace)).toMatchObject([
    {
      subject: 'torch',
      cause: 'upstream',
      location: { file: 'environment.yml', line: 2 },
      fix: 'Require `pytorch==2.1` in `environment.yml`.',
    },
  ]);
  workspace.write(manifest('pytorch >=3'));
  expect(await drift(workspace)).toMatchObject([{ subject: 'torch', cause: 'declared' }]);
});

linuxTest('its removal is declared only once that declaration is gone, and pip does not bring it back', async () => {
  const workspace = await accepted();
  await condaInstalls(workspace, undefined);
  expect(await drift(workspace)).toMatchObject([{ rule: 'package-removed', cause: 'upstream' }]);
  expect((await workspace.pyguard('restore')).stdout).not.toMatch(/install +torch/);
  workspace.write(manifest('tzdata'));
  expect(await drift(workspace)).toMatchObject([{ rule: 'package-removed', cause: 'declared' }]);
});

linuxTest("a conda package and pip's distribution of the same name are undone apart", async () => {
  const workspace = await accepted();
  await condaInstalls(workspace, '2.1', '2025b');
  await workspace.install(['tzdata 2025.2']);
  expect((await drift(workspace)).map(({ fix }) => fix).sort()).toEqual([
    'Add `tzdata==2025.1` to the `pip` list of `environment.yml`.',
    'Add `tzdata==2025a` to `environment.yml`.',
  ]);
  expect((await workspace.pyguard('restore')).stdout).toMatch(/install +tzdata==2025.1/);
  await workspace.install(['tzdata 2025.1']);
  expect((await workspace.pyguard('restore')).stdout).not.toMatch(/install +tzdata/);
});
