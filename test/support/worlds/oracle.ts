// Knows the truth of a made-up world, and lists what a finished report says that is not so.
import { splitRequirement } from '../../../src/packaging/requirement.js';
import { allows } from './made-up-index.js';
import { versionsOf } from './world.js';

const isSkipped = (world, id, versions) => world.truthOf(id, versions) === 'SKIP';
const reallyFails = (world, id, versions) => (world.truthOf(id, versions) ?? 'SKIP') !== 'SKIP';
const isFlaky = (world, id) => world.spec.tests[id]?.flaky !== undefined;

/** The tests that ran with the baseline, and are skipped with these versions. */
function lostWith(world, versions) {
  const { tests, baseline } = world.spec;
  return Object.keys(tests).filter((id) => isSkipped(world, id, versions) && !world.truthOf(id, baseline));
}

/** The project's own install after the fix, which replaces its range of a pinned package. */
function installUnder(world, pins) {
  const pinned = pins.map((pin) => splitRequirement(pin).name);
  const requirements = world.spec.requirements.map((line) =>
    pinned.includes(splitRequirement(line).name) ? splitRequirement(line).name : line,
  );
  return world.index.resolve(requirements, pins);
}

/** Whether two installable sets that were tried, and that have these releases, differ in more than chance. */
function isRealStep(world, name, good, bad) {
  const tried = world.history
    .map(({ setup }) => versionsOf(setup.packages))
    .filter((versions) => world.index.isConsistent(versions));
  const [before, after] = [good, bad].map((version) =>
    tried.filter((versions) => (version === '*' ? versions[name] !== good : versions[name] === version)),
  );
  const ids = Object.keys(world.spec.tests).flatMap((id) => [id, id.split('::')[0]]);
  return ids.some(
    (id) =>
      before.some((versions) => !world.truthOf(id, versions)) && after.some((versions) => world.truthOf(id, versions)),
  );
}

/** A rule names it, or a package that it can bring, drop or move. */
function hasPartIn(world, name) {
  const family = new Set([name]);
  for (const member of family) {
    for (const line of Object.values(world.spec.packages[member]).flat()) family.add(splitRequirement(line).name);
  }
  return world.spec.rules.some(({ names }) => names.some((other) => family.has(other)));
}

function aboutCulprits(world, culprits) {
  return culprits.flatMap(({ subject, lastGood, firstBad, pin }) => {
    const versions = world.index.versionsOf(subject);
    const admitted = pin && versions.findLast((version) => allows(splitRequirement(pin).specifier, version));
    return [
      !hasPartIn(world, subject) && `${subject} is innocent`,
      !isRealStep(world, subject, lastGood, firstBad ?? '*') && `${subject} does not break at ${firstBad}`,
      firstBad && versions[versions.indexOf(firstBad) - 1] !== lastGood && `${firstBad} does not follow ${lastGood}`,
      pin && admitted !== lastGood && `${pin} admits the untried ${admitted}`,
    ];
  });
}

function aboutFailures(world, { test }) {
  const { baseline } = world.spec;
  return (test.failures ?? []).flatMap(({ id, blame, unconfirmed }) => [
    blame === 'flaky' && !isFlaky(world, id) && `${id} is not flaky`,
    blame === 'code' && !reallyFails(world, id, baseline) && !isFlaky(world, id) && `${id} passes with the baseline`,
    blame === 'dependencies' &&
      !unconfirmed &&
      !reallyFails(world, id, world.present) &&
      `${id} is broken by no package`,
    !reallyFails(world, id, world.present) && !isFlaky(world, id) && blame !== 'undecided' && `${id} does not fail`,
  ]);
}

function aboutFix(world, { test, verdict }, culprits) {
  if (!culprits.length || culprits.some(({ untested, pin }) => untested || !pin)) return [];
  const pins = verdict.culprits.flatMap(({ pin, companions }) => [
    pin,
    ...companions.map(({ requirement }) => requirement),
  ]);
  const versions = installUnder(world, pins);
  if (!versions) return [`${pins} cannot be installed`];
  const excused = (test.failures ?? []).filter(({ blame }) => blame !== 'dependencies').map(({ id }) => id);
  const left = world.failingWith(versions).filter((id) => !excused.some((other) => id.startsWith(other)));
  const isNeeded = (pin) => {
    const without = installUnder(
      world,
      pins.filter((other) => other !== pin),
    );
    return (
      !without || Object.keys(world.spec.tests).some((id) => world.truthOf(id, without) !== world.truthOf(id, versions))
    );
  };
  return [
    left.length > 0 && `${left} fails under ${pins}`,
    ...pins.map((pin) => !isNeeded(pin) && `${pin} is not needed`),
  ];
}

function aboutVerified(world, { findings, verdict }) {
  const verified = findings.filter((item) => item.verified);
  const versions = verdict && versionsOf(verdict.pinned.packages);
  if (!verified.length) return [];
  return [
    world.failingWith(versions).length > 0 && 'a run with a failed test verifies',
    lostWith(world, versions).length > 0 && 'a run with a lost test verifies',
    ...verified.map(({ subject, after }) => versions[subject] !== after && `${subject} ${after} was not tested`),
  ];
}

const aboutWords = ({ text }) => [
  /cause is in the code|because of the code|not the cause|undefined|\[object/.exec(text)?.[0],
];

export function falseInCheck(world, report) {
  const culprits = report.findings.filter(({ rule }) => rule === 'culprit');
  const wrong = [
    aboutCulprits(world, culprits),
    aboutFailures(world, report),
    aboutFix(world, report, culprits),
    aboutVerified(world, report),
    aboutWords(report),
  ];
  return wrong.flat().filter(Boolean);
}

/** The project's requirements once the printed edits are made. */
function edited(requirements, text) {
  const changes = new Map([...text.matchAll(/`([^`]+)` to `([^`]+)` in/g)].map(([, before, after]) => [before, after]));
  const added = [...text.matchAll(/Add `([^`]+)`/g)].map(([, line]) => line);
  return [...requirements.map((line) => changes.get(line) ?? line), ...added];
}

/** Follows the offered upgrades and the pins that stay to the letter, and installs afresh. */
function aboutUpgrades(world, culprits) {
  if (!culprits.some(({ upgrade }) => upgrade)) return [];
  const text = culprits.map(({ upgradeFix, fix }) => upgradeFix ?? fix).join(' ');
  const versions = world.index.resolve(edited(world.spec.requirements, text));
  if (!versions) return [`this cannot be installed: ${text}`];
  const left = world.failingWith({ ...versions, python: world.spec.pythons?.[1] });
  return [
    left.length > 0 && `${left} fails after: ${text}`,
    ...[...text.matchAll(/That gives (\w+) (\d\.\d)/g)].map(
      ([said, name, version]) => versions[name] !== version && `${said}, and not ${versions[name]}`,
    ),
  ];
}

function aboutBlockers(world, blockers) {
  const [earlier, python] = world.spec.pythons ?? [];
  const raised = blockers.filter(({ fix }) => fix);
  const requirements = edited(world.spec.requirements, raised.map(({ fix }) => fix).join(' '));
  const lowest = raised.map(({ subject, after }) => `${subject}==${after}`);
  const versions = world.index.resolve(requirements, lowest);
  if (!versions) return [`${lowest} cannot be installed`];
  const tried = world.history.map(({ setup }) => versionsOf(setup.packages));
  const withAll = tried.filter((set) => raised.every(({ subject, after }) => set[subject] === after));
  return blockers.map(({ subject, message, error }) => {
    const [, id] = /`(test_[^`]+)`/.exec(message) ?? [];
    const [, seen, gone] = /^With \w+ (\S+), .* (\S+) is the lowest/.exec(message) ?? [];
    const shows = (set, on = python) => world.truthOf(id, { ...set, python: on })?.text === error;
    const isTrue = seen
      ? tried.some((set) => set[subject] === seen && shows(set)) && tried.some((set) => set[subject] === gone)
      : !id ||
        withAll.some(
          (set) =>
            shows(set) &&
            !(message.includes(`passes on Python ${earlier}`) && world.truthOf(id, set)) &&
            !(message.includes('in the same way with the newer') && !shows(set, earlier)),
        );
    const [, later] = /in the same way with \w+ (\d\.\d)/.exec(message) ?? [];
    return (!isTrue || (later && !tried.some((set) => set[subject] === later && shows(set)))) && message;
  });
}

export function falseInUpgrades(world, report) {
  const [culprits, blockers] = ['culprit', 'upgrade-blocked'].map((id) =>
    report.findings.filter(({ rule }) => rule === id),
  );
  return [aboutUpgrades(world, culprits), aboutBlockers(world, blockers), aboutWords(report)].flat().filter(Boolean);
}

export function falseInAdvance(world, report) {
  const culprits = report.findings.filter(({ rule }) => rule === 'culprit');
  const versions = report.snapshot && versionsOf(report.snapshot.packages);
  const aboutBaseline = versions && [
    !world.index.isConsistent(versions) && 'the new baseline cannot be installed',
    world.failingWith(versions).length > 0 && 'the new baseline fails',
    lostWith(world, versions).length > 0 && 'the new baseline loses a test',
  ];
  return [aboutCulprits(world, culprits), aboutBaseline ?? [], aboutWords(report)].flat().filter(Boolean);
}

export function falseInBounds(world, report) {
  const { findings, changes, text } = report;
  // The report lists these tests as not counting.
  const red = Object.keys(world.spec.tests).filter((id) => world.truthOf(id, world.present) || isFlaky(world, id));
  const whole = world.history.filter(({ scope }) => !scope.selection).map(({ setup }) => versionsOf(setup.packages));
  const hasPassedWith = (name, version) =>
    whole.some((versions) => versions[name] === version && world.failingWith(versions).every((id) => red.includes(id)));
  const lowestOf = (line) =>
    world.index
      .versionsOf(splitRequirement(line).name)
      .find((version) => allows(splitRequirement(line).specifier, version));
  const bounded = world.spec.requirements.filter((line) => line.includes('>='));
  const ofFindings = findings.map(({ rule, subject, before, after, firstBad, untested, message }) => {
    if (rule === 'lower-bound-broken') {
      const [, bad] = /fails with (\S+) and/.exec(message);
      return (
        (!isRealStep(world, subject, after, bad) || (!untested && !hasPassedWith(subject, after))) &&
        `${subject} needs no ${after}`
      );
    }
    if (rule === 'upper-bound-unneeded' || rule === 'lower-bound-missing') {
      return !hasPassedWith(subject, after) && `${subject} ${after} does not pass`;
    }
    if (rule === 'lower-bound-unusable') return !hasPassedWith(subject, before) && `${subject} ${before} does not pass`;
    if (rule !== 'upper-bound-needed') return false;
    const versions = world.index.versionsOf(subject);
    const isStep = !firstBad || isRealStep(world, subject, versions[versions.indexOf(firstBad) - 1], firstBad);
    return (!isStep || !world.spec.rules.length) && `the cap of ${subject} is not needed`;
  });
  return [
    ...ofFindings,
    ...changes.map(
      ({ declaration: { name }, floor, newest }) =>
        !hasPassedWith(name, floor ?? newest) && `the patch for ${name} is not tested`,
    ),
    text.includes('pass at the declared bounds') &&
      !bounded.every((line) => hasPassedWith(splitRequirement(line).name, lowestOf(line))) &&
      'a bound is not tested',
    ...aboutWords(report),
  ].filter(Boolean);
}
