import { type Finding, finding, type Skipped } from '../report/finding.js';
import type { RuleId } from '../report/rules.js';
import type { KnownProblem, Snapshot } from '../baseline/snapshot-schema.js';

/** A health finding. With `detail`, a baseline can record it, and it then counts as known. */
export interface Problem {
  readonly finding: Finding;
  /** Tells it from others of its rule and subject, and stays the same on every machine while the problem lasts. */
  readonly detail?: string;
}

export interface Diagnosis {
  readonly problems?: readonly Problem[];
  readonly skipped?: readonly Skipped[];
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

export function skipHealth(reason: string): Diagnosis {
  return { skipped: [{ section: 'health', reason }] };
}

export function describeProblem({ rule, subject, detail }: KnownProblem): string {
  return `${rule} of ${subject}${detail && ` (${detail})`}`;
}

/** The problems that one snapshot records and an earlier one does not. */
export function newProblems(before: Snapshot | undefined, after: Snapshot): string[] {
  const known = new Set(before?.problems.map(describeProblem));
  return after.problems.map(describeProblem).filter((text) => !known.has(text));
}
