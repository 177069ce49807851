// Words what no culprit explains: the failures of the code, flaky tests, and what is not known.
import { groupBy } from '../../base/collections.js';
import type { Uses } from '../../config/context.js';
import { relativePath } from '../../io/paths.js';
import { finding, type Finding } from '../../report/finding.js';
import { scopedCommand } from '../../report/formats/wording.js';
import type { TestSummary } from '../../report/report.js';
import type { Diagnosis } from '../diagnose.js';
import type { BlamedFailure } from '../diagnosis.js';
import { isTest } from '../../testing/failures.js';
import type { TestError } from '../../testing/test-run.js';
import type { TrialContext } from '../../trials/trial-context.js';
import { isUnresolved } from '../../trials/unresolved.js';
import { describeDoubts } from './doubts.js';

export type FindingFacts = TrialContext &
  Uses<never, 'allow-verified' | 'environment'> & {
    /** The command, as reports quote it. */
    readonly command: string;
    readonly quoteId: (id: string) => string;
    /** All differences from the baseline. */
    readonly changes: readonly Finding[];
    /** The setting that limits one run, as messages name it. */
    readonly runLimit?: string;
  };

/** Whether the whole command has run under the pins, and each failure that stayed has another cause. */
export function isPinTested({ closingRun, failures }: Diagnosis): boolean {
  const isOpen = ({ blame, culprits }: BlamedFailure): boolean => blame === 'undecided' && culprits.length > 0;
  return closingRun !== undefined && !isUnresolved(closingRun) && !closingRun.abnormalEnd && !failures.some(isOpen);
}

/** `dependencies` only when the pins make the whole command pass, and `code` when a failure stays without the changes. */
export function overallBlame(diagnosis: Diagnosis): NonNullable<TestSummary['blame']> {
  const { failures, culprits, closingRun } = diagnosis;
  const has = (wanted: BlamedFailure['blame']): boolean => failures.some(({ blame }) => blame === wanted);
  if (has('code')) return 'code';
  if (has('undecided') || (culprits.length && !isPinTested(diagnosis))) return 'undecided';
  return culprits.length && !isUnresolved(closingRun) && closingRun?.passed ? 'dependencies' : 'flaky';
}

/** "`tests/test_a.py::test_b` and 2 more", or the command where no single test is at fault. */
export function describeTests(failures: readonly BlamedFailure[], { quoteId, command }: FindingFacts): string {
  const [first, ...rest] = failures.filter(({ failure }) => isTest(failure));
  if (!first) return `\`${command}\``;
  return `\`${quoteId(first.failure.id).replaceAll('`', "'")}\`${rest.length ? ` and ${rest.length} more` : ''}`;
}

/** An assertion's first line says little, so its place and its comparison come with it. */
export function errorFields(
  error: TestError | undefined,
  { projectFolder }: FindingFacts,
): Pick<Finding, 'error' | 'details'> {
  const [, file, line = ''] = /^(.*):(\d+)$/.exec(error?.location ?? '') ?? [];
  const place = file?.startsWith(projectFolder) ? [`at ${relativePath(projectFolder, file)}:${line}`] : [];
  const details = error?.type === 'AssertionError' || error?.details.length ? [...error.details, ...place] : [];
  return { error: error?.text, details: details.length ? details : undefined };
}

export function failureFindings(diagnosis: Diagnosis, facts: FindingFacts): Finding[] {
  const byBlame = groupBy(diagnosis.failures, ({ blame }) => blame);
  const findings = (['code', 'flaky', 'undecided'] as const).flatMap((blame) => {
    const failures = byBlame.get(blame);
    if (!failures) return [];
    const { message, fix } = describeFailures(blame, failures, diagnosis, facts);
    return finding('test-failed', 'test', message, { fix, ...errorFields(failures[0].failure.error, facts) });
  });
  const { closingRun, culprits } = diagnosis;
  const command = `\`${facts.command}\``;
  if (culprits.length && !isPinTested(diagnosis)) {
    const why = isUnresolved(closingRun) ? ` ${closingRun.reason}` : '';
    const message = `The failed tests pass once the culprits are held back, but ${command} has not run to its end with them.${why}`;
    return [...findings, finding('test-failed', 'test', message, { fix: 'Apply the fix, and run the job again.' })];
  }
  return findings.length
    ? findings
    : [finding('test-failed', 'test', `${command} fails, and passes once the culprits are held back.`)];
}

function describeFailures(
  blame: 'code' | 'flaky' | 'undecided',
  failures: readonly BlamedFailure[],
  diagnosis: Diagnosis,
  facts: FindingFacts,
): Pick<Finding, 'message' | 'fix'> {
  const tests = describeTests(failures, facts);
  const fails = `${tests} ${tests.endsWith(' more') ? 'fail' : 'fails'}`;
  switch (blame) {
    case 'code':
      return {
        message: diagnosis.tried.length
          ? `${fails} with the baseline's packages too, in the same way, so the cause is in the code.`
          : `${fails}, and no package has changed since the baseline, so no dependency is the cause.`,
      };
    case 'flaky':
      return {
        message: `${tests} both failed and passed with the same packages, so a test is flaky and no package is to blame for that.`,
        fix: 'Run the job again, and look for a test that depends on time, order or the network.',
      };
    case 'undecided': {
      const doubts = failures.flatMap((item) => (item.blame === 'undecided' ? item.doubt : []));
      const { sentences, advice, suspects } = describeDoubts(doubts, diagnosis, facts);
      const flags = suspects ? ['--suspects', suspects.join()] : [];
      return {
        message: `${fails}, and the cause is not certain. ${sentences}`,
        fix: advice ?? `Carry on with \`${bisectCommand(facts, flags)}\`.`,
      };
    }
  }
}

/** The `bisect` line for this project, environment and command. */
export function bisectCommand(
  facts: Pick<FindingFacts, 'projectFolder' | 'repositoryFolder' | 'settings' | 'command'>,
  flags: readonly string[],
): string {
  const scope = {
    project: relativePath(facts.repositoryFolder, facts.projectFolder),
    environment: facts.settings.environment,
  };
  return scopedCommand('bisect', scope, [...flags, '--test', facts.command]);
}
