// Releases that broke real builds. scripts/install-tools.js fetches their wheels.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@jest/globals';
import { ROOT } from '../../../scripts/tools.js';
import { brief } from '../../support/builders.js';
import { LOCAL_WHEELS } from '../../support/launcher.js';
import { pathWith } from '../../support/upstream.js';
import { posixTest, Workspace } from '../../support/workspace.js';

const incidents = JSON.parse(readFileSync(join(ROOT, 'test/sections/drift/incidents.json'), 'utf8'));

posixTest.each(Object.entries(incidents))(
  'the %s incident is explained and bisected',
  async (name, { requirement, before, after, code, via, range, broken }) => {
    const workspace = await Workspace.with([], { 'requirements.txt': `${requirement}\n`, 'app.py': `${code}\n` });
    const install = (pins) =>
      workspace.uvPip('install', '--no-index', '--no-deps', '--find-links', LOCAL_WHEELS.PIP_FIND_LINKS, ...pins);
    await install(before);
    await workspace.accept();
    await install(after);

    const { findings } = await workspace.report('check --smoke');
    expect(findings.find(({ subject }) => subject === via[1])).toMatchObject({
      cause: 'upstream',
      via,
      message: expect.stringContaining(range),
    });
    expect(findings.filter(({ rule }) => rule === 'import-broken')).toMatchObject(
      broken.map((subject) => ({ subject, message: expect.stringContaining(`points to ${via[1]}`) })),
    );
    const bisected = await workspace.report('bisect -- python app.py', { ...LOCAL_WHEELS, PATH: pathWith('uv') });
    expect([bisected.code, brief(bisected.findings)]).toEqual([0, [`major culprit ${via[1]}`]]);
  },
);
