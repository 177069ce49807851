import * as v from 'valibot';
import { DRIFT_SECTIONS, RULE_IDS, RULES, SECTIONS, type RuleId } from './rules.js';
import { reaches, SEVERITIES, type Threshold } from './severity.js';

const text = v.optional(v.string());
const location = v.object({ file: v.string(), line: v.optional(v.pipe(v.number(), v.safeInteger(), v.minValue(1))) });

export const findingSchema = v.object({
  rule: v.picklist(RULE_IDS),
  section: v.picklist(SECTIONS),
  severity: v.picklist(SEVERITIES),
  subject: v.string(),
  before: text,
  after: text,
  /** Whole sentences. Here and in `fix`, backticks mark code. */
  message: v.string(),
  /** For a change, the few words that stand beside `before` and `after` in a table. */
  reason: text,
  fix: text,
  /** It is reported at its severity, but does not fail the build. */
  excused: v.optional(v.literal(true)),
  /** For a change that a fresh resolution would bring: its severity, and the days between the two releases. */
  wouldBe: v.optional(v.picklist(SEVERITIES)),
  daysBehind: v.optional(v.number()),
  /** The file is relative to the project. */
  location: v.optional(location),
});

export const skippedSchema = v.object({ section: v.picklist(SECTIONS), reason: v.string() });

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

export function isDrift({ section }: Finding): boolean {
  return (DRIFT_SECTIONS as readonly string[]).includes(section);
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
