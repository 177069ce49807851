import { compareText, uniqueBy } from '../base/collections.js';
import type { Finding } from '../report/finding.js';
import { describeProblem, type Problem } from './problem.js';
import type { KnownProblem, Snapshot } from '../baseline/snapshot-schema.js';

/** Problems that the baseline has too become information, so that only new ones stop a build. */
export function againstBaseline(problems: readonly Problem[], baseline: Snapshot | undefined): Finding[] {
  const known = new Set(baseline?.problems.map(describeProblem));
  return problems.map(({ finding: item, detail }) =>
    detail !== undefined && known.has(describeProblem({ ...item, detail }))
      ? { ...item, severity: 'info', message: `${item.message} This is known: the baseline has it too.` }
      : item,
  );
}

/** What a snapshot records of them, together with those that were not looked for again. */
export function recordProblems(problems: readonly Problem[], kept: readonly KnownProblem[]): KnownProblem[] {
  const found = problems.flatMap(({ finding: { rule, subject }, detail }) =>
    detail === undefined ? [] : { rule, subject, detail },
  );
  return uniqueBy([...found, ...kept], describeProblem).sort((a, b) =>
    compareText(describeProblem(a), describeProblem(b)),
  );
}
