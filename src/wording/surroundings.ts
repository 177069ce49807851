// Words what is around the tests: what differs of the machine, and a tool that has changed and is not shown to be at fault.
import { formatList, plural } from '../base/text.js';
import type { VersionChange } from '../baseline/surroundings.js';
import { isPackageChange, type Skipped } from '../report/finding.js';
import type { MachineChange } from '../surroundings/machine.js';
import type { Obstacle } from '../trials/unresolved.js';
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
    advice:
      advice ??
      (hasPassed
        ? `Look at what a baseline does not record: ${unseen}a service that the tests use, and the date.`
        : undefined),
  };
}

function describeMachineChange({ kind, name, before, after }: MachineChange): string {
  const subject = kind === 'image' ? "the runner's image" : `the ${kind} ${name}`;
  return [before, after].some((text) => text.startsWith('sha256:'))
    ? `${subject} (another build)`
    : `${subject} (${before} → ${after})`;
}

/** Without an obstacle, the trials have been made, and have shown no culprit. */
export function describeUnprovenTool(title: string, changes: readonly VersionChange[], obstacle?: Obstacle): Skipped {
  const list = formatList(changes.map(({ name, before, after }) => `${name} ${before} → ${after}`));
  const result = obstacle
    ? `The earlier releases could not be tried. ${explainObstacle(obstacle).reason}`
    : 'Trials with the earlier releases have not shown a culprit among them.';
  return { section: 'tests', reason: `The environment of ${title} has changed too: ${list}. ${result}` };
}

export function describeToolGuess(title: string, time: Date): Skipped {
  const day = time.toISOString().slice(0, 10);
  return {
    section: 'tests',
    reason: `No baseline records ${title}, so the search has started from its releases of ${day}.`,
  };
}
