// Why a trial could not be made, and why a run is no evidence.
import { capitalize, plural, withoutFullStop } from '../base/text.js';
import type { NoEvidence, Verification } from '../diagnosis/verdict.js';
import type { Obstacle } from '../trials/unresolved.js';
import { type Explanation, nameTests, sentences, verbFor, type WordingFacts } from './facts.js';

export const NIGHTLY_IS_GONE = 'is a nightly build that is gone from its index, so it cannot be installed again.';

export function explainObstacle(obstacle: Obstacle): Explanation {
  switch (obstacle.cause) {
    case 'unavailable':
      return explainUnavailable(obstacle);
    case 'conflict':
      return { reason: `The requirements do not resolve: ${withoutFullStop(obstacle.detail)}.` };
    case 'outage':
      return {
        reason: `Other releases could not be fetched, since ${obstacle.detail}.`,
        advice: 'Run the job again once the index works.',
      };
    case 'set-up':
      return { reason: `${capitalize(withoutFullStop(obstacle.detail))}.` };
    case 'out-of-time': {
      const limit = `\`bisect-timeout\` of ${obstacle.limit}`;
      if (obstacle.when === 'fetching') return { reason: `The index did not answer before the ${limit} ran out.` };
      return { reason: `The ${limit} ${obstacle.when === 'spent' ? 'ran out' : 'left no time for another run'}.` };
    }
    case 'escaped': {
      const where = obstacle.python
        ? `the tests ran in \`${obstacle.python}\``
        : 'it starts a Python that PyGuard cannot follow';
      return {
        reason: `The command did not use the trial's packages: ${where}.`,
        advice:
          'Let the command find `python` and its tools on `PATH`, or name the environment of the tests with `python`.',
      };
    }
    case 'reinstalls':
      return {
        reason: "The command installs over the trial's packages.",
        advice: 'Install in a step of its own, and give only the tests as `test`.',
      };
  }
}

function explainUnavailable({ name, version, why, detail }: Extract<Obstacle, { cause: 'unavailable' }>): Explanation {
  const release = version ? `${name} ${version}` : name;
  switch (why) {
    case 'deleted':
      return { reason: `${release} cannot be fetched any more.` };
    case 'nightly':
      return { reason: `${release} ${NIGHTLY_IS_GONE}` };
    case 'no-source':
      return { reason: `No index or URL is known to have ${name}.` };
    case 'does-not-install':
      return { reason: sentences(`${release} cannot be fetched.`, detail) };
    case 'local-version':
      return {
        reason: `${release} is on no index that PyGuard knows.`,
        advice:
          'Name its index in `PIP_EXTRA_INDEX_URL` or `UV_INDEX`, or with `--extra-index-url` in a requirements file.',
      };
  }
}

export function explainNoEvidence(why: NoEvidence): Required<Explanation> {
  switch (why.kind) {
    case 'elsewhere':
      if (why.hasTests === false) {
        return {
          reason: `The command has started \`${why.python}\`, and never the inspected \`${why.inspected}\`.`,
          advice: "Read the command's output. If the project is installed in that other Python, name it with `python`.",
        };
      }
      return {
        reason: `The tests ran in \`${why.python}\`, and not in the inspected \`${why.inspected}\`.`,
        advice: 'Install the test tools into the inspected environment, or name the other one with `python`.',
      };
    case 'failed-elsewhere':
      return {
        reason: 'The command failed in another environment, and its result in this one is not known.',
        advice: 'Fix that failure first.',
      };
    case 'no-test':
      return {
        reason: why.areSkipped ? 'No test ran: all of them were skipped.' : 'No test ran.',
        advice: 'Check that the command finds the tests.',
      };
    case 'failure-ignored':
      return {
        reason: `The command exited with 0, but ${plural(why.failed, 'test')} failed.`,
        advice: 'Let the command fail when a test does.',
      };
  }
}

/** Why a closing run that passed does not verify its packages. */
export function explainUnverified(
  verification: Verification,
  facts: Pick<WordingFacts, 'quoteId' | 'command'>,
): string | undefined {
  if (verification.state === 'lost') {
    const { tests } = verification;
    return `${nameTests(tests, facts)} ${verbFor(tests, 'is skipped, and runs', 'are skipped, and run')} with the baseline's packages.`;
  }
  if (verification.state !== 'unknown') return undefined;
  const { skipped, obstacle } = verification;
  const open =
    skipped === undefined
      ? 'The job handed over only that its command succeeded, so it is not known whether tests were skipped. Give its output as `test-log`.'
      : `${plural(skipped, 'test was', 'tests were')} skipped, and it is not known whether that is new.`;
  return sentences(open, obstacle && explainObstacle(obstacle).reason);
}
