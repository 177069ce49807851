// Drives check, advance and bounds in a made-up world, from the first run of the tests to the finished report.
import { VettedInstalls } from '../../../src/advance/vetted-installs.js';
import { advanceStep } from '../../../src/commands/advance-step.js';
import { checkGoal } from '../../../src/commands/check-with-tests.js';
import { judgeTests } from '../../../src/commands/judge-tests.js';
import { testBounds } from '../../../src/commands/test-bounds.js';
import { rangeAllows } from '../../../src/packaging/range.js';
import { splitRequirement } from '../../../src/packaging/requirement.js';
import { renderMarkdown } from '../../../src/report/formats/markdown.js';
import { createReport } from '../../../src/report/verdict.js';
import { withCauses } from '../../../src/sections/drift/causes.js';
import { compareSnapshots } from '../../../src/sections/drift/compare-snapshots.js';
import { aSnapshot } from '../builders.js';

const SEARCH = { command: 'pytest', exactPin: (name, { version }) => `${name}==${version}`, rerun: 'failed' };
const NAMING = { command: 'pytest', quoteId: (id) => id };

function projectOf({ spec }) {
  const declarations = spec.requirements.map((line) => ({
    ...splitRequirement(line),
    group: 'main',
    location: { file: 'requirements.txt' },
  }));
  return {
    manifests: [{ file: 'requirements.txt', main: true, declarations, gaps: [] }],
    locks: [],
    unread: [],
    ownNames: [],
  };
}

function testCaseOf(world) {
  const { spec } = world;
  const project = projectOf(world);
  const [baseline, present] = [spec.baseline, world.present].map((versions, side) =>
    aSnapshot({
      packages: world.entriesOf(versions),
      ...(spec.pythons && { python: { implementation: 'cpython', version: spec.pythons[side] } }),
    }),
  );
  const changes = withCauses(compareSnapshots(baseline, present, { calendarVersions: [] }).findings, baseline, present);
  const declarationsOf = (name, version) => {
    const all = project.manifests[0].declarations.filter((item) => item.name === name && rangeAllows(item, version));
    return { all, surest: all };
  };
  const facts = {
    ...{ ...NAMING, project, baseline, present, changes },
    files: { folder: '/project', name: (path) => path, text: () => undefined },
    places: { declarationsOf, installedList: 'requirements.txt', isRead: () => true, reachesUsers: () => false },
    scope: { project: '.', environment: 'default' },
    leftBehind: () => [],
    ...spec.facts,
  };
  const run = world.execute(world.present, undefined, spec.stopsEarly);
  return { run, findings: changes, facts, search: { ...SEARCH, ...spec.search }, allowsVerified: true };
}

function finish(world, outcome, summary, more = {}) {
  const settings = { only: [], ignore: [], overrides: [], environment: 'default', 'fail-on': 'major' };
  const context = { settings, now: new Date(0), projectFolder: '/project', repositoryFolder: '/project' };
  const report = { ...createReport(context, outcome), test: { ...summary, runs: world.cost.runs }, ...more };
  return { ...report, text: renderMarkdown(report).replaceAll('&#8288;', '') };
}

export async function check(world) {
  const testCase = testCaseOf(world);
  const tested = await judgeTests(world, testCase, checkGoal(testCase.run));
  return { ...finish(world, tested, tested.summary), verdict: tested.verdict };
}

/** The part of `forecast --target-python` that follows once the scratch environment is there. */
export async function forecast(world) {
  const testCase = testCaseOf(world);
  const facts = { ...testCase.facts, isForecast: true };
  const tested = await judgeTests(
    world,
    { ...testCase, facts },
    { beforeTheMove: world.entriesOf(world.spec.beforeTheMove ?? world.present) },
  );
  return { ...finish(world, tested, tested.summary, { forecast: true }), findings: tested.findings };
}

/** `young` lists the releases that are too young to be taken, as `name version`. */
export async function advance(world) {
  const testCase = testCaseOf(world);
  const { project, baseline, present } = testCase.facts;
  const holdReasonsFor = async (packages) =>
    Object.entries(packages)
      .filter(
        ([name, { version }]) =>
          world.spec.young?.includes(`${name} ${version}`) && baseline.packages[name]?.version !== version,
      )
      .map(([name, { version }]) => ({
        finding: {
          rule: 'package-too-new',
          section: 'upstream',
          severity: 'minor',
          subject: name,
          message: 'It is young.',
          after: version,
        },
        constraint: `${name}!=${version}`,
      }));
  const vetting = { holdReasonsFor, releaseDay: async () => undefined, skipped: [] };
  const step = await advanceStep({
    ...{ baseline, vetting, naming: NAMING },
    installs: new VettedInstalls(world.releases, vetting, baseline.packages, present, project),
    judge: (goal) => judgeTests(world, testCase, goal),
  });
  return finish(world, step, step.summary, { advance: step.snapshot ? 'moved' : 'failed', snapshot: step.snapshot });
}

export async function bounds(world) {
  const ranges = projectOf(world).manifests[0].declarations.map((item) => ({
    name: item.name,
    installed: world.present[item.name],
    declarations: [item],
    promised: [item],
  }));
  const installed = aSnapshot({ packages: world.entriesOf(world.present) });
  const context = { trials: world.trials, releases: world.releases, installed, search: SEARCH };
  const { changes, testedBounds, ...outcome } = await testBounds(context, ranges, { ...NAMING, python: '3.12' });
  return finish(world, outcome, { outcome: 'passed' }, { purpose: 'bounds', testedBounds, changes });
}
