// Words what stands between the tests and a new Python: each upgrade, and what fails behind them.
import { formatList, plural } from '../base/text.js';
import type { Verdict } from '../diagnosis/verdict.js';
import type { Blockers } from '../repair/blockers.js';
import type { CodeLine } from '../repair/code-owners.js';
import type { FailureGroup } from '../repair/failure-groups.js';
import type { Place, Upgrade } from '../repair/upgrade.js';
import { type Finding, finding } from '../report/finding.js';
import { failureKey } from '../testing/failures.js';
import { countsOf } from '../testing/frameworks/framework-table.js';
import { errorFields, nameTests, sentences, verbFor, type WordingFacts } from './facts.js';
import { describeUpgrade } from './repair-fields.js';

const MOST_GROUPS = 6;
const MOST_RELEASES = 6;

export function blockerFindings(blockers: Blockers, verdict: Verdict, facts: WordingFacts): Finding[] {
  const { upgrades, trial, left } = blockers;
  // The culprit's own finding has the project's lines of these.
  const told = verdict.failures.flatMap(({ failure, blame }) =>
    blame === 'dependencies' || blame === 'flaky' ? failureKey(failure) : [],
  );
  const isNews = ({ failures, place }: FailureGroup): boolean =>
    upgrades.length > 0 || place.inCaller !== undefined || failures.some((item) => !told.includes(failureKey(item)));
  const groups = left.filter(isNews);
  const unshown = groups.slice(MOST_GROUPS).flatMap(({ failures }) => failures).length;
  const ending = sentences(
    unshown && `${plural(unshown, 'more test fails', 'more tests fail')} in other places.`,
    upgrades.length && !left.length && `\`${facts.command}\` ${describeLastRun(trial, facts)}.`,
  );
  return [
    ...upgrades.flatMap((upgrade) => upgradeFindings(upgrade, facts)),
    ...groups.slice(0, MOST_GROUPS).map((group) => leftFinding(group, blockers, facts)),
    ...(ending ? [finding('upgrade-blocked', 'python', withUpgrades(blockers) + ending, { severity: 'info' })] : []),
  ];
}

const withUpgrades = ({ upgrades }: Blockers): string => (upgrades.length ? 'With all of these upgrades, ' : '');

const onNewPython = ({ present }: WordingFacts): string => `on Python ${present.python.version}`;

function describeLastRun(trial: Blockers['trial'], facts: WordingFacts): string {
  if (!trial) return 'has not run to its end, so more may fail';
  if (!trial.run.passed) return `has no failure ${onNewPython(facts)} that it does not have now`;
  const { skipped = 0 } = countsOf(trial.run) ?? {};
  return `passes ${onNewPython(facts)}${skipped ? `, with ${plural(skipped, 'test')} skipped` : ''}`;
}

function describePlace({ inCaller, inProject }: Place): string {
  const format = ({ file, line }: CodeLine): string => `\`${file}:${line}\``;
  if (!inCaller) return inProject ? `, at ${format(inProject)}` : '';
  const way = inProject ? `, which the tests reach through ${format(inProject)}` : '';
  return `, in ${inCaller.owner ?? ''} at ${format(inCaller)}${way}`;
}

/** One for each error that the upgrade clears. The last one has the edit. */
function upgradeFindings(upgrade: Upgrade, facts: WordingFacts): Finding[] {
  const { name, from, lowest, clears = [] } = upgrade;
  const edit = { before: from, after: lowest, fix: describeUpgrade(upgrade, facts).text };
  if (!clears.length) {
    const message = `${name} has to rise to ${lowest}, so that another of these upgrades can be installed.`;
    return [finding('upgrade-blocked', name, message, edit)];
  }
  return clears.map(({ failure, place, seenWith, goneWith, takesAlong }, index) => {
    const isLast = index === clears.length - 1;
    const message = sentences(
      `With ${name} ${seenWith}, ${nameTests([failure], facts)} fails ${onNewPython(facts)}${describePlace({ inCaller: place.inCaller })}.`,
      `${goneWith} is the lowest release of ${name} with which that error no longer shows.`,
      takesAlong.length && `It came with ${formatList(takesAlong, MOST_RELEASES)}.`,
      isLast && goneWith !== lowest && `Another of these upgrades requires ${lowest}.`,
    );
    return finding('upgrade-blocked', name, message, { ...errorFields(failure.error, facts), ...(isLast && edit) });
  });
}

function leftFinding(
  { failures, place, earlier, triedUpTo }: FailureGroup,
  blockers: Blockers,
  facts: WordingFacts,
): Finding {
  const { inCaller: { owner } = {}, inProject } = place;
  const { earlierPython } = blockers;
  const verb = (one: string, many: string): string => verbFor(failures, one, many);
  const named = verb('It', 'The named test');
  const message = sentences(
    `${withUpgrades(blockers)}${nameTests(failures, facts)} ${verb('fails', 'fail')} ${onNewPython(facts)}${describePlace(place)}.`,
    earlier === 'first-passes' && `${named} passes on Python ${earlierPython}.`,
    earlier === 'broken-by-releases' &&
      `On Python ${earlierPython}, ${verb('it fails', 'they fail')} in the same way with the newer releases, and ${verb('passes', 'pass')} with your present ones.`,
    earlier !== 'broken-by-releases' && triedUpTo && `${named} fails in the same way with ${owner ?? ''} ${triedUpTo}.`,
  );
  return finding('upgrade-blocked', owner ?? 'python', message, {
    ...errorFields(failures[0]?.error, facts),
    location: inProject && { file: inProject.file, line: inProject.line },
  });
}
