// Words what stands between the tests and a new Python: each upgrade, and what fails behind them.
import { formatList, plural } from '../base/text.js';
import type { Blockers, FailureGroup } from '../repair/blockers.js';
import type { CodeLine } from '../repair/code-owners.js';
import type { Place, Upgrade } from '../repair/upgrade.js';
import { type Finding, finding } from '../report/finding.js';
import { countsOf } from '../testing/frameworks/framework-table.js';
import { errorFields, nameTests, sentences, verbFor, type WordingFacts } from './facts.js';
import { describeUpgrade } from './repair-fields.js';

const MOST_GROUPS = 6;
const MOST_RELEASES = 6;

export function blockerFindings(blockers: Blockers, facts: WordingFacts): Finding[] {
  const { upgrades, trial, left } = blockers;
  // Without an upgrade, the culprit's own finding has every line of the project.
  const groups = left.filter(({ place }) => upgrades.length > 0 || place.inCaller);
  const unshown = groups.slice(MOST_GROUPS).flatMap(({ failures }) => failures).length;
  const { skipped = 0 } = (trial && countsOf(trial.run)) ?? {};
  const skips = skipped ? `, with ${plural(skipped, 'test')} skipped` : '';
  const ending = sentences(
    unshown && `${plural(unshown, 'more test fails', 'more tests fail')} in other places.`,
    trial?.run.passed && upgrades.length && `\`${facts.command}\` passes ${onNewPython(facts)}${skips}.`,
    !trial && upgrades.length && `\`${facts.command}\` has not run to its end, so more may fail.`,
  );
  return [
    ...upgrades.map((upgrade) => clearedFinding(upgrade, facts)),
    ...groups.slice(0, MOST_GROUPS).map((group) => leftFinding(group, blockers, facts)),
    ...(ending ? [finding('upgrade-blocked', 'python', withReleases(blockers) + ending, { severity: 'info' })] : []),
  ];
}

const onNewPython = ({ present }: WordingFacts): string => `on Python ${present.python.version}`;

function withReleases({ upgrades, pins }: Blockers): string {
  const releases = [
    ...upgrades.map(({ name, installed }) => `${name} ${installed}`),
    ...pins.map(({ name, requirement = name }) => `\`${requirement}\``),
  ];
  return releases.length ? `With ${formatList(releases, MOST_RELEASES)}, ` : '';
}

function describePlace({ inCaller, inProject }: Place): string {
  const format = ({ file, line }: CodeLine): string => `\`${file}:${line}\``;
  if (!inCaller) return inProject ? `, at ${format(inProject)}` : '';
  const way = inProject ? `, which the tests reach through ${format(inProject)}` : '';
  return `, in ${inCaller.owner ?? ''} at ${format(inCaller)}${way}`;
}

function clearedFinding(upgrade: Upgrade, facts: WordingFacts): Finding {
  const { name, from, lowest, clears } = upgrade;
  const message = clears
    ? sentences(
        `With ${name} ${clears.seenWith}, ${nameTests([clears.failure], facts)} fails ${onNewPython(facts)}${describePlace({ inCaller: clears.place.inCaller })}.`,
        `${clears.goneWith} is the lowest release of ${name} with which that error no longer shows.`,
        clears.takesAlong.length && `It came with ${formatList(clears.takesAlong, MOST_RELEASES)}.`,
        clears.goneWith !== lowest && `Another of these upgrades requires ${lowest}.`,
      )
    : `${name} has to rise to ${lowest}, so that another of these upgrades can be installed.`;
  return finding('upgrade-blocked', name, message, {
    ...errorFields(clears?.failure.error, facts),
    ...{ before: from, after: lowest },
    fix: describeUpgrade(upgrade, facts).text,
  });
}

function leftFinding(
  { failures, place, earlier, triedUpTo }: FailureGroup,
  blockers: Blockers,
  facts: WordingFacts,
): Finding {
  const { inCaller, inProject } = place;
  const verb = (one: string, many: string): string => verbFor(failures, one, many);
  const onEarlierPython = `on Python ${blockers.python.good ?? ''}`;
  const message = sentences(
    `${withReleases(blockers)}${nameTests(failures, facts)} ${verb('fails', 'fail')} ${onNewPython(facts)}${describePlace(place)}.`,
    earlier === 'first-passes' && `${verb('It', 'The named test')} passes with the same releases ${onEarlierPython}.`,
    earlier === 'all-fail-alike' &&
      `${verb('It fails', 'They fail')} in the same way with those releases ${onEarlierPython}, and not without them.`,
    earlier !== 'all-fail-alike' &&
      inCaller?.owner &&
      (triedUpTo
        ? `${verb('It', 'The named test')} fails in the same way with ${inCaller.owner} ${triedUpTo}.`
        : `No later release of ${inCaller.owner} could be tried to the same point.`),
  );
  return finding('upgrade-blocked', inCaller?.owner ?? 'python', message, {
    ...errorFields(failures[0]?.error, facts),
    location: inProject && { file: inProject.file, line: inProject.line },
  });
}
