// What only a watched job has to say.
import { formatList } from '../base/text.js';
import { describeTarget } from '../baseline/baseline-target.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { displayPath } from '../io/paths.js';
import { type Finding, finding, type Skipped } from '../report/finding.js';
import type { Report } from '../report/report.js';
import { sentences } from './facts.js';

const aboutTests = (reason: string): Skipped => ({ section: 'tests', reason });

export function withSkipped(report: Report, more: readonly Skipped[]): Report {
  return { ...report, skipped: [...report.skipped, ...more] };
}

/** It is no reason for a comment, since nobody has to do anything on this pull request. */
export function noBaselineYet(missing: Finding, present: Snapshot): Finding {
  return {
    ...missing,
    severity: 'info',
    message: `This job has no baseline of its own for ${describeTarget(present)} yet.`,
    fix: "The daily run's next pull request adds it. If the project has no daily run, `pyguard init` sets one up.",
  };
}

interface Unjudged {
  readonly hasTests: boolean;
  /** The job has failed on something that PyGuard has not judged. */
  readonly isUnexplained: boolean;
  readonly hasGap: boolean;
}

export function describeUnjudged({ hasTests, isUnexplained, hasGap }: Unjudged): Skipped[] {
  if (hasGap) {
    return [
      aboutTests(
        'PyGuard stopped watching after an error of its own, which did not reach the job. So it has judged no test.',
      ),
    ];
  }
  const failure =
    'The job has failed outside of its tests, and PyGuard has no culprit for that. It looks into the usual linters, mypy, Sphinx, pre-commit and a failed install. It repeats nothing else.';
  const noTests =
    'PyGuard saw no run of pytest or unittest in this job, so it has checked only the files of the project. Tests in a container or on another machine need the input `test`.';
  if (isUnexplained) return [aboutTests(failure)];
  return hasTests ? [] : [aboutTests(noTests)];
}

export function describeProcessAlone(): Skipped {
  return aboutTests(
    'Trials started the test process alone. If its step prepares something that is gone afterwards, such as a server, do that in an earlier step.',
  );
}

export function describeGoneEnvironment(prefix: string): Skipped {
  return aboutTests(`Tests ran in ${displayPath(prefix)}, which the job has deleted since, so they were not judged.`);
}

export function describeChangedLater(folders: readonly string[]): Skipped {
  const releases = folders.map((name) => name.replace(/\.dist-info$/, '').replace('-', ' '));
  return aboutTests(
    `The job has replaced or removed ${formatList(releases)} after its tests ran, so they were not judged.`,
  );
}

export function describeCachedEnvironment(): Skipped {
  return aboutTests(
    'This job has installed nothing, and took its environment from a cache. So the daily run has not tried the newest releases. Skip that cache on the branch `pyguard/newest`.',
  );
}

export function failedInAnotherStep(haveTestsPassed: boolean): Finding {
  const what = haveTestsPassed
    ? 'The tests have passed, but the job has failed in another step.'
    : 'The job has failed, and PyGuard saw no test run in it.';
  return finding('test-failed', 'test', `${what} So its baseline stays as it is.`, { fix: "Read that job's log." });
}

export function describeTimeLimit(): string {
  return "The search had only the time that the job's own limit left. Raise that limit to give it more.";
}

/** Without `days`, no daily run exists. */
export function describeStaleHold(days?: number): string {
  return days === undefined
    ? 'This job is held at its baseline, and no workflow moves that, so it never tests a new release. `pyguard init` adds the daily run.'
    : `This job is held at baselines that have not changed for ${days} days or more. Check that the daily run is still turned on, and merge its pull request.`;
}

/** Each name completes "the packages of …". */
export function describeEarlierSearch({
  used,
  tried,
  obstacles,
}: {
  used?: string;
  tried: readonly string[];
  obstacles: readonly string[];
}): Skipped[] {
  const reason = used
    ? `This job has no baseline, so the search started from the packages of ${used}.`
    : sentences(
        tried.length && `PyGuard found no culprit by going back to the packages of ${tried.join(', or of ')}.`,
        obstacles[0],
      );
  return reason ? [{ section: 'baseline', reason }] : [];
}
