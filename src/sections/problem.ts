import { compareText, uniqueBy } from '../base/collections.js';
import { describeProblem } from '../baseline/known-problems.js';
import type { KnownProblem, Snapshot } from '../baseline/snapshot-schema.js';
import { finding, type Finding } from '../report/finding.js';
import type { RuleId } from '../report/rule-table.js';

/** A health finding. With `detail`, a baseline can record it, and it then counts as known. */
export interface Problem {
  readonly finding: Finding;
  /** Distinguishes it from others of its rule and subject, and stays the same on every machine while the problem lasts. */
  readonly detail?: string;
}

export function problem(
  rule: RuleId,
  subject: string,
  detail: string | undefined,
  message: string,
  details: Partial<Finding>,
): Problem {
  return { finding: finding(rule, subject, message, details), detail };
}

/** A problem that the baseline has too becomes information, so that only new ones stop a build. */
export function problemFindings(problems: readonly Problem[], baseline: Snapshot | undefined): Finding[] {
  const known = new Set(baseline?.problems.map(describeProblem));
  return problems.map(({ finding: item, detail }) =>
    detail !== undefined && known.has(describeProblem({ ...item, detail }))
      ? { ...item, severity: 'info', message: `${item.message} This is known: the baseline has it too.` }
      : item,
  );
}

/** What a snapshot records of these problems, together with earlier ones that were not looked for again. */
export function recordProblems(problems: readonly Problem[], kept: readonly KnownProblem[]): KnownProblem[] {
  const found = problems.flatMap(({ finding: { rule, subject }, detail }) =>
    detail === undefined ? [] : { rule, subject, detail },
  );
  return uniqueBy([...found, ...kept], describeProblem).sort((a, b) =>
    compareText(describeProblem(a), describeProblem(b)),
  );
}
