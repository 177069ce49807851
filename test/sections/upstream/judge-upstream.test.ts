import { expect, test } from '@jest/globals';
import { Dependencies } from '../../../src/baseline/dependency-graph.js';
import { modulesLost } from '../../../src/packaging/python-releases.js';
import { findBlocker } from '../../../src/resolver/blockers.js';
import { parseProjectPage } from '../../../src/resolver/simple-page.js';
import { blockedByImports, blockedByProject } from '../../../src/sections/upstream/judge-python-upgrade.js';
import { blockedByPackage } from '../../../src/wording/python-move.js';
import { asInformation, forecastChanges, judgePackageInfo } from '../../../src/sections/upstream/judge-upstream.js';
import { aSnapshot, brief } from '../../support/builders.js';

const NOW = new Date('2025-06-01');
const advisory = (...fixedIn) => ({ ids: ['ID-1'], fixedIn });

test.each([
  [{}, undefined, []],
  [{ status: 'quarantined' }, undefined, ['critical The index has quarantined']],
  [{ status: 'archived' }, undefined, ['info lib is archived']],
  [{ inUse: { yanked: 'Broken.' } }, '0.9', ['major lib 1.0 was yanked: Broken.']],
  [{ inUse: { yanked: '' } }, '1.0', ['minor lib 1.0 was yanked.']],
  [{ inUse: { uploaded: '2025-05-30' } }, undefined, ['major lib 1.0 came out 2 days ago']],
  [{ inUse: { uploaded: '2025-05-01' } }, undefined, []],
  [{ advisories: [advisory('0.5', '1.2', '2.1')] }, undefined, ['1.2 is the first version that fixes it']],
  [{ advisories: [advisory('1.2'), advisory('1.5')] }, undefined, ['1.5 is the first version that fixes them all']],
  [{ advisories: [advisory('1.2'), advisory()] }, undefined, ['fixes those that have a fix']],
  [{ advisories: [advisory()] }, undefined, ['No release fixes that yet']],
])('%j, with %s in the baseline, gives %j', (info, known, expected) => {
  const baseline = aSnapshot({ packages: { lib: { version: known } } });
  const findings = judgePackageInfo(
    { name: 'lib', version: '1.0', ...info },
    { baseline, minAge: 7 * 86_400_000, now: NOW },
  );
  expect(findings.map(({ severity, message }) => `${severity} ${message}`)).toEqual(
    expected.map((text) => expect.stringContaining(text)),
  );
});

test('a forecast has the true severities, and in a check it is only information', () => {
  const infos = [{ name: 'lib', inUse: { uploaded: '2025-01-01' }, next: { uploaded: '2025-01-11' } }];
  const changes = forecastChanges({ lib: '1.0', old: '1' }, { lib: '2.0', fresh: '1' }, infos, {
    calendarVersions: [],
  });
  expect(changes.map(({ severity, message }) => `${severity} ${message}`)).toEqual([
    'minor A fresh resolution adds fresh 1.',
    'critical A fresh resolution takes lib from 1.0 to 2.0: a new major version, 10 days newer.',
    'major A fresh resolution drops old 1.',
  ]);
  expect(asInformation(changes[1])).toMatchObject({
    rule: 'resolution-differs',
    severity: 'info',
    wouldBe: 'critical',
    daysBehind: 10,
  });
});

test('a newer Python is blocked by a cap, a missing wheel or a removed module', () => {
  const python = (version) => ({ implementation: 'cpython', version, os: 'linux', architecture: 'x86_64' });
  const blocker = (...files) => {
    const anchors = files.map(([name, attributes = '']) => `<a href="x" ${attributes}>lib-${name}</a>`);
    const found = findBlocker(
      parseProjectPage(anchors.join('\n'), 'text/html'),
      'lib',
      '1.0',
      python('3.11'),
      python('3.13'),
    );
    const move = {
      python: '3.13',
      project: { locks: [], manifests: [] },
      places: { declarationsOf: () => ({ all: [], surest: [] }) },
      dependencies: new Dependencies({}),
    };
    return found && blockedByPackage(found, move).message;
  };
  const wheel = (version, tag) => `${version}-${tag}-${tag}-manylinux_2_17_x86_64.whl`;
  expect(blocker(['1.0-py3-none-any.whl'])).toBeNull();
  expect(blocker(['1.0.tar.gz', 'data-requires-python="&lt;3.13"'])).toBe(
    'lib 1.0 requires Python `<3.13`. No release clears it yet.',
  );
  expect(
    blocker(
      [wheel('1.0', 'cp311')],
      [wheel('1.1', 'cp313'), 'data-yanked'],
      [wheel('1.2rc1', 'cp313')],
      [wheel('1.2', 'cp313')],
    ),
  ).toBe('lib 1.0 has no wheel for Python 3.13. 1.2 is the lowest version that clears it.');

  const imports = [
    { file: 'a.py', line: 1, module: 'cgi.parse', guarded: false },
    { file: 'a.py', line: 3, module: 'imp', guarded: true },
  ];
  expect(brief(blockedByImports(imports, modulesLost('3.11', '3.13')))).toEqual(['major upgrade-blocked cgi']);
  const manifests = [
    { file: 'pyproject.toml', requiresPython: { specifier: '<3.13', location: { file: 'pyproject.toml' } } },
  ];
  expect(['3.12', '3.13'].map((version) => blockedByProject(manifests, version).length)).toEqual([0, 1]);
});
