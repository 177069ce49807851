import type * as v from 'valibot';
import type { findingSchema, skippedSchema } from './report-schema.js';
import { DRIFT_SECTIONS, type RuleId, RULES } from './rules.js';
import { reaches, type Threshold } from './severity.js';

/** An address that can be a link in Markdown and HTML as it is, with no user, port or query. */
export const PLAIN_HTTPS = /^https:\/\/[a-z\d][a-z\d.-]{0,100}(?:\/[\w./%+~-]{0,200})?(?:#[\w.-]{0,60})?$/i;

export type Finding = Readonly<v.InferOutput<typeof findingSchema>>;
export type Skipped = Readonly<v.InferOutput<typeof skippedSchema>>;

/** What a check found, and what it could not check. */
export interface Outcome {
  readonly findings: readonly Finding[];
  readonly skipped: readonly Skipped[];
}

/** A finding with its rule's section and, unless `details` has another, its rule's severity. */
export function finding(rule: RuleId, subject: string, message: string, details: Partial<Finding> = {}): Finding {
  const { section, severity } = RULES[rule];
  return { rule, section, severity, subject, message, ...details };
}

/** Whether it is a difference from the baseline, which accepting makes go away. */
export function isDrift({ section, rule }: Finding): boolean {
  return section === 'tools' ? rule === 'tool-changed' : (DRIFT_SECTIONS as readonly string[]).includes(section);
}

/** Whether the repository asked for this change, directly or not. */
export function isExpected({ cause }: Finding): boolean {
  return cause === 'declared' || cause === 'transitive';
}

export function fails({ severity, excused }: Finding, failOn: Threshold): boolean {
  return !excused && reaches(severity, failOn);
}

export function combine(outcomes: readonly Partial<Outcome>[]): Outcome {
  return {
    findings: outcomes.flatMap(({ findings = [] }) => findings),
    skipped: outcomes.flatMap(({ skipped = [] }) => skipped),
  };
}
