// Says what is known and what is not, for failures that have no blame.
import { formatCodeList, formatList } from '../base/text.js';
import type { Doubt } from '../diagnosis/verdict.js';
import { errorInOutput } from '../testing/error-line.js';
import type { Failure } from '../testing/failures.js';
import { countsOf } from '../testing/frameworks/framework-table.js';
import type { TestError, TestRun } from '../testing/test-run.js';
import type { OutsideInput } from '../trials/trial.js';
import { bisectCommand, type Explanation, sentences, withBaseline, type WordingFacts } from './facts.js';
import { explainNoEvidence, explainObstacle } from './obstacles.js';

/** With more changes left than this, none of them is called likely. */
const MAX_LIKELY = 3;
const NO_SERVICE = /Connection ?Refused|could not connect|Can't connect|Connection\w*Error|Name or service not known/i;
const NOT_INSTALLED = /No module named '?(\w+)'?$|(\S+): (?:command )?not found/;

export function explainDoubt(
  doubt: Doubt,
  failure: Failure,
  run: TestRun | undefined,
  facts: WordingFacts,
): Explanation {
  switch (doubt.kind) {
    case 'no-baseline':
      return { reason: 'There is no baseline to go back to.', advice: firstRunAdvice(failure, run, facts) };
    case 'open':
      return explainOpen(doubt, facts);
    case 'fails-otherwise':
      return {
        reason: `It fails ${withBaseline(facts)} too, but in another way${quoting(doubt.error)}`,
        advice: "Fix that failure first. `pyguard restore --apply` installs the baseline's packages.",
      };
    case 'skipped':
      return {
        reason: `With earlier releases it is skipped${quoting(doubt.error)}`,
        advice: 'Make the test pass with the present packages, since earlier ones only skip it.',
      };
    case 'not-reproduced': {
      const files = facts.leftBehind();
      return {
        reason: sentences(
          `When it runs again with the same packages, it fails with ${doubt.error ? `\`${doubt.error.text}\`` : 'another error'}.`,
          files.length
            ? `The runs have left ${formatCodeList(files)} in the project's folder.`
            : 'An earlier run may have left state behind.',
        ),
        advice: 'Let the command remove that state before the tests start, and run the job again.',
      };
    }
    case 'damaged':
      return {
        reason: `The environment is damaged: files of ${formatList(doubt.names)} are missing, and the same versions pass when they are installed afresh.`,
        advice: 'Create the environment anew, and do not upgrade a cached one in place.',
      };
    case 'rewrote':
      return {
        reason: `It has changed ${formatCodeList(doubt.files)}, so a second run has other input.`,
        advice: "If those are a formatter's edits, commit them.",
      };
    case 'too-short':
      return {
        reason: `It does not end ${withBaseline(facts)} either. It hangs there too, or the ${facts.runLimit ?? 'time limit'} is too short.`,
        advice: 'Raise that limit above the time that the tests take.',
      };
    case 'untried':
      return explainUntried(doubt, facts);
    case 'outside-inputs':
      return {
        reason: `It also fails ${withBaseline(facts)}, but that run uses ${formatList(doubt.inputs.map(nameInput), 3)}, which the new packages may have shaped and which no trial takes back.`,
        advice: 'Let the test command itself build or start what the tests use, so that each trial has its own.',
      };
    case 'install':
      return explainInstall(doubt);
    default:
      return explainNoEvidence(doubt);
  }
}

const quoting = (error: TestError | undefined): string => (error ? `: \`${error.text}\`.` : '.');

function nameInput({ kind, name }: OutsideInput): string {
  return {
    file: `the built file \`${name}\``,
    server: `a server on port ${name}`,
    environment: `the environment \`${name}\``,
  }[kind];
}

function describeSteps(names: readonly string[], { changes }: WordingFacts): string[] {
  return names.map((name) => {
    const change = changes.find(({ subject }) => subject === name);
    return change ? `${name} (${change.before ?? 'none'} to ${change.after ?? 'none'})` : name;
  });
}

function explainOpen(
  { obstacle, passedWithout = [] }: Extract<Doubt, { kind: 'open' }>,
  facts: WordingFacts,
): Explanation {
  const { reason, advice } = obstacle
    ? explainObstacle(obstacle)
    : {
        reason:
          passedWithout.length > 1 ? 'No trial could tell the changes apart.' : 'The trials gave too little evidence.',
        advice: undefined,
      };
  const steps = passedWithout.length > MAX_LIKELY ? passedWithout : describeSteps(passedWithout, facts);
  const flags = passedWithout.length ? ['--suspects', passedWithout.join()] : [];
  return {
    reason: sentences(
      reason,
      steps.length && `It has passed in a trial without the change of ${formatList(steps, 10)}.`,
    ),
    advice: advice ?? `Carry on with \`${bisectCommand(facts, flags)}\`.`,
  };
}

function explainUntried(
  { tried, untried, obstacles }: Extract<Doubt, { kind: 'untried' }>,
  facts: WordingFacts,
): Explanation {
  const explained = obstacles.map(explainObstacle);
  const fixed = untried.filter((name) => !obstacles.some((item) => item.cause === 'unavailable' && item.name === name));
  return {
    reason: sentences(
      tried.length && `It also fails without the change of ${formatList(tried, 10)}.`,
      ...explained.map(({ reason }) => reason),
      fixed.length && `No trial can take back the change of ${formatList(describeSteps(fixed, facts))}.`,
    ),
    advice:
      explained.find(({ advice }) => advice)?.advice ??
      `Put back ${formatList(untried)} as the baseline has ${untried.length > 1 ? 'them' : 'it'}, and run the tests again.`,
  };
}

function explainInstall({ result, error = '', release, lostWheel }: Extract<Doubt, { kind: 'install' }>): Explanation {
  if (result === 'not-tried') {
    return {
      reason: "None of the project's requirements is installed.",
      advice:
        'If the install failed in a build, set `build-sdists` to find out why. That runs the code of source distributions.',
    };
  }
  if (result === 'works') {
    return {
      reason: 'The requirements install well now.',
      advice: 'Run the job again, and read the log of its install step.',
    };
  }
  if (!release) return { reason: `The install fails with \`${error}\`.`, advice: 'Read the log of the install step.' };
  if (lostWheel) {
    const { before, now, withWheel } = lostWheel;
    return {
      reason: `\`${release}\` has a wheel for the baseline's Python ${before} and none for ${now}, and its build fails with \`${error}\`.`,
      advice: withWheel
        ? `Require \`${withWheel}\`, which has one, or stay on Python ${before}.`
        : `Stay on Python ${before} until it has one.`,
    };
  }
  return {
    reason: `\`${release}\` fails to build with \`${error}\`, also with earlier build dependencies.`,
    advice: 'Check the compiler and the system libraries that it needs, or use a release of it that has a wheel.',
  };
}

/** Going back in time helps only where a release can be the cause. */
function firstRunAdvice(failure: Failure, run: TestRun | undefined, facts: WordingFacts): string {
  const { text = '', context = [] } = (run?.isHandedOver ? errorInOutput(run.output) : failure.error) ?? {};
  const counts = run && failure.kind === 'command' ? countsOf(run) : undefined;
  if (counts && !counts.passed && !counts.failed) return 'No test ran. Check that the command finds the tests.';
  if (NO_SERVICE.test(text)) return 'The tests could not reach a service. Start it before this step.';
  const [, module, program] = NOT_INSTALLED.exec(text) ?? [];
  // A module that an installed package misses may well have gone with a release.
  const isMissedByPackage = /(?:site|dist)-packages/.test(context.findLast((line) => line.includes('.py')) ?? '');
  const missing = isMissedByPackage ? undefined : (module ?? program);
  const name = run?.isHandedOver ? 'A module or a program' : `\`${missing ?? ''}\``;
  if (missing) return `${name} is not installed. Add it to the install step.`;
  return `Run \`${bisectCommand(facts, ['--since', '7d'])}\`, with a time at which the tests passed.`;
}
