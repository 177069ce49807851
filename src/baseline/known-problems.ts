import type { KnownProblem, Snapshot } from './snapshot-schema.js';

export function describeProblem({ rule, subject, detail }: KnownProblem): string {
  return `${rule} of ${subject}${detail && ` (${detail})`}`;
}

/** The problems that one snapshot records and an earlier one does not. */
export function newProblems(before: Snapshot | undefined, after: Snapshot): string[] {
  const known = new Set(before?.problems.map(describeProblem));
  return after.problems.map(describeProblem).filter((text) => !known.has(text));
}
