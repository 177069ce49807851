// Words what is around the tests: what differs of the machine, and a tool that has changed and is not shown to be at fault.
import { formatList, plural } from '../base/text.js';
import type { VersionChange } from '../baseline/surroundings.js';
import { isPackageChange, type Skipped } from '../report/finding.js';
import type { Report } from '../report/report.js';
import { type MachineChange, NOT_FOUND } from '../surroundings/machine.js';
import type { Unresolved } from '../trials/unresolved.js';
import { type Explanation, sentences, type WordingFacts } from './facts.js';
import { explainObstacle } from './obstacles.js';

const daysAgo = (days: number): string => (days ? `${plural(days, 'day')} ago` : 'today');

/** Adds to a failure that no trial explains all else that is known to differ. None of that is called its cause. */
export function withSurroundings({ reason, advice }: Explanation, facts: WordingFacts): Explanation {
  const { daysUnchanged, daysSinceGreen, changes, machineChanges = [] } = facts;
  const hasPassed = daysUnchanged !== undefined || daysSinceGreen !== undefined;
  if (!hasPassed && !machineChanges.length) return { reason, advice };
  const recorded = changes.filter((item) => !isPackageChange(item) && item.rule !== 'license-changed');
  const others = [
    ...machineChanges.map(describeMachineChange),
    ...(advice ? [] : recorded.map(({ subject }) => subject)),
  ];
  const unseen = facts.baseline?.machine ? '' : "the runner's programs, ";
  const elsewhere = `Look at what a baseline does not record: ${unseen}a service that the tests use, and the date.`;
  return {
    reason: sentences(
      reason,
      daysSinceGreen === undefined
        ? daysUnchanged !== undefined &&
            `No tracked file has changed either since the baseline was committed, ${daysAgo(daysUnchanged)}.`
        : `This same commit passed ${daysAgo(daysSinceGreen)}.`,
      others.length && `What else differs from the baseline: ${formatList(others, 12)}.`,
      machineChanges.length && 'No trial can take back a change of the machine, so none is shown to be the cause.',
    ),
    advice: advice ?? (machineChanges.length ? 'Start with what differs of the machine.' : elsewhere),
  };
}

function describeMachineChange({ kind, name, before, after }: MachineChange): string {
  const subject = kind === 'image' ? "the runner's image" : `the ${kind} ${name}`;
  if (after === NOT_FOUND) return `${subject} (no longer on \`PATH\`)`;
  if (before === NOT_FOUND) return `${subject} (new)`;
  return [before, after].some((text) => text.startsWith('sha256:'))
    ? `${subject} (another build)`
    : `${subject} (${before} → ${after})`;
}

/** Why a tool that has changed has no culprit. Undefined where the trials have just not shown one. */
export type Unproven =
  Unresolved | { readonly otherError: string } | { readonly untried: keyof typeof UNTRIED } | undefined;

const UNTRIED = {
  'passes-again': 'the command has passed when it ran again',
  'too-old': 'they do not meet its present requirements',
};

export function describeUnprovenTool(title: string, changes: readonly VersionChange[], why: Unproven): Skipped {
  const list = formatList(changes.map(({ name, before, after }) => `${name} ${before} → ${after}`));
  const reason = `The environment of ${title} has changed too: ${list}. ${describeResult(why)}`;
  return { section: 'tests', reason };
}

function describeResult(why: Unproven): string {
  if (!why) return 'Trials with the earlier releases have not shown a culprit among them.';
  if ('untried' in why) return `The earlier releases were not tried, since ${UNTRIED[why.untried]}.`;
  if ('otherError' in why) return `With the earlier releases the command fails too, but with \`${why.otherError}\`.`;
  return `The earlier releases could not be tried. ${explainObstacle(why).reason}`;
}

export function describeToolGuess(title: string, time: Date): Skipped {
  const day = time.toISOString().slice(0, 10);
  return {
    section: 'tests',
    reason: `No baseline records ${title}, so the search has started from its releases of ${day}.`,
  };
}

/** That no package of the project has changed says little while a tool has. */
export function withSuspectTools(report: Report, command: string, titles: readonly string[]): Report {
  const { test, findings, parts } = report;
  if (!titles.length || test?.blame !== 'code' || test.failures?.length || parts) return report;
  const message = `\`${command}\` fails, and the cause is not certain. The trials have not ruled out the environment of ${formatList(titles)}.`;
  return {
    ...report,
    test: { ...test, blame: 'undecided', unchanged: undefined },
    findings: findings.map((item) => (item.rule === 'test-failed' ? { ...item, message, fix: undefined } : item)),
  };
}
