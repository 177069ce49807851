// Words what no culprit explains, and what is wrong with the pins. Each sentence states what was run, and no cause beyond that.
import { groupBy } from '../base/collections.js';
import { formatCodeList, formatList } from '../base/text.js';
import { type Blame, failsWithBaseline, type JudgedFailure, type Verdict } from '../diagnosis/verdict.js';
import { type Finding, finding } from '../report/finding.js';
import { isSkip } from '../testing/failures.js';
import type { TestRun } from '../testing/test-run.js';
import { explainDoubt } from './doubts.js';
import {
  bisectCommand,
  errorFields,
  type Explanation,
  nameTests,
  sentences,
  verbFor,
  withBaseline,
  type WordingFacts,
} from './facts.js';
import { explainObstacle } from './obstacles.js';
import { withSurroundings } from './surroundings.js';

/** `run` is the job's own. */
export function failureFindings(verdict: Verdict, run: TestRun | undefined, facts: WordingFacts): Finding[] {
  const unexplained = verdict.failures.filter((item) => item.blame !== 'dependencies' && !isSkip(item.failure));
  const kindOf = (item: JudgedFailure): string => (item.blame === 'undecided' ? item.doubt.kind : item.blame);
  const findings = [...groupBy(unexplained, kindOf).values()].map((group) => {
    const { reason, advice } = explainFailures(group, run, facts);
    const [first] = group;
    // A culprit can hide the error that the test has with the baseline.
    const error = (first.blame === 'code' ? first.error : undefined) ?? first.failure.error;
    return finding('test-failed', 'test', reason, { fix: advice, ...errorFields(error, facts) });
  });
  const ofPins = explainUnproven(verdict, facts) ?? (verdict.culprits.length ? explainFix(verdict, facts) : undefined);
  if (ofPins) return [...findings, finding('test-failed', 'test', ofPins.reason, { fix: ofPins.advice })];
  if (findings.length) return findings;
  return [finding('test-failed', 'test', `\`${facts.command}\` ${describeExplainedFailure(verdict, facts)}.`)];
}

function describeExplainedFailure({ culprits }: Verdict, { present }: WordingFacts): string {
  if (culprits.some(({ build }) => build)) return 'fails, since the project is not installed';
  const [first, ...others] = culprits;
  return first?.factor === 'interpreter' && !others.length
    ? `fails on Python ${present.python.version}, and passes on ${first.good ?? ''}`
    : 'fails, and passes once the culprits are held back';
}

function explainFailures(
  group: readonly [JudgedFailure, ...JudgedFailure[]],
  run: TestRun | undefined,
  facts: WordingFacts,
): Explanation {
  const [first] = group;
  const failures = group.map(({ failure }) => failure);
  const tests = nameTests(failures, facts);
  const fail = verbFor(failures, 'fails', 'fail');
  if (first.blame === 'code') return explainWithBaseline(first, tests, fail, facts);
  if (first.blame !== 'undecided') {
    return {
      reason: `${tests} both failed and passed with the same packages, so ${verbFor(failures, 'it is', 'they are')} flaky.`,
      advice: 'Run the job again, and look for a test that depends on time, order or the network.',
    };
  }
  const { reason, advice } = explainDoubt(first.doubt, first.failure, run, facts);
  const lead = first.doubt.kind === 'install' ? 'since the project is not installed' : 'and the cause is not certain';
  const explanation = { reason: `${tests} ${fail}, ${lead}. ${reason}`, advice };
  return failsWithBaseline(first) && !facts.isForecast ? withSurroundings(explanation, facts) : explanation;
}

function explainWithBaseline(
  { hasChanges }: Extract<Blame, { blame: 'code' }>,
  tests: string,
  fail: string,
  facts: WordingFacts,
): Explanation {
  const { since, changes } = facts;
  if (facts.isForecast) {
    return {
      reason: `${tests} also ${fail} ${withBaseline(facts)}, with the releases that were tried on ${facts.present.python.version}.`,
    };
  }
  if (since !== undefined) {
    return {
      reason: `${tests} also ${fail} with the packages of ${since}.`,
      advice: facts.hasGoneBack
        ? `If they have passed at an earlier time, go back to that, as in \`${bisectCommand(facts, ['--since', '90d'])}\`.`
        : 'Try `--since` with an earlier day.',
    };
  }
  const added = changes
    .filter((item) => item.rule === 'package-added' && item.cause === 'declared')
    .map(({ subject }) => subject);
  const beside = added.length ? ` and the newly added ${formatList(added)}` : '';
  const experiment =
    hasChanges || added.length
      ? `${tests} also ${fail} with the baseline's packages${beside}.`
      : `${tests} ${fail}, and no package has changed since the baseline.`;
  return withSurroundings({ reason: experiment }, facts);
}

/** Pins that work are worth having, even where it is not certain which package is at fault. */
function explainUnproven(
  { culprits, unproven, closing, pinned }: Verdict,
  { command }: WordingFacts,
): Explanation | undefined {
  const pins = [...culprits.map(({ pin }) => pin), ...unproven.map(({ requirement }) => requirement)];
  if (!unproven.length || !closing?.run.passed || pinned.takenBack.length || pins.includes(undefined)) return undefined;
  const list = formatCodeList(pins.flatMap((pin) => pin ?? []));
  return { reason: `\`${command}\` has passed once with ${list}.`, advice: `Try ${list} for now.` };
}

function explainFix({ fix, culprits, closing }: Verdict, facts: WordingFacts): Explanation | undefined {
  const pins = formatCodeList(culprits.flatMap(({ pin }) => pin ?? [])) || 'the culprits held back';
  const command = `\`${facts.command}\``;
  switch (fix.state) {
    case 'tested':
      return closing?.isStandIn
        ? {
            reason: `${command} cannot run twice, so the pins were tested with its test process alone.`,
            advice: 'Apply the fix, and run the job again.',
          }
        : undefined;
    case 'not-run':
      return {
        reason: sentences(
          `${command} has not run to its end with ${pins}.`,
          fix.obstacle && explainObstacle(fix.obstacle).reason,
        ),
        advice: 'Apply the fix, and run the job again.',
      };
    case 'not-enough':
      return culprits.some(({ build }) => build)
        ? undefined
        : { reason: `${command} still fails with ${pins}.`, advice: 'Apply the fix, and run the job again.' };
    case 'skips':
      return {
        reason: `With ${pins}, ${nameTests(fix.tests, facts)} ${verbFor(fix.tests, 'is skipped, which runs', 'are skipped, which run')} now.`,
        advice: 'Check that this is meant before you apply the fix.',
      };
    case 'breaks': {
      const error = fix.tests[0]?.error;
      return {
        reason: sentences(
          `No pin works: with ${pins}, ${nameTests(fix.tests, facts)} ${verbFor(fix.tests, 'fails, which passes', 'fail, which pass')} now.`,
          error && `The error there is \`${error.text}\`.`,
        ),
        advice: `Make the failing tests work with the new ${formatList(culprits.map(({ name }) => name))}, or stop using what only that has.`,
      };
    }
  }
}
