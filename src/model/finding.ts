import * as v from 'valibot';
import { DRIFT_SECTIONS, RULE_IDS, type RuleId, RULES, SECTIONS } from './rules.js';
import { reaches, SEVERITIES, type Threshold } from './severity.js';

const text = v.optional(v.string());
const location = v.object({ file: v.string(), line: v.optional(v.pipe(v.number(), v.safeInteger(), v.minValue(1))) });

const CAUSES = ['upstream', 'runner', 'transitive', 'declared'] as const;

/** An address that can be a link in Markdown and HTML as it is, with no user, port or query. */
export const PLAIN_HTTPS = /^https:\/\/[a-z\d][a-z\d.-]{0,100}(?:\/[\w./%+~-]{0,200})?(?:#[\w.-]{0,60})?$/i;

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
  /** Who brought a change about. */
  cause: v.optional(v.picklist(CAUSES)),
  /** The shortest path from a direct requirement to the package. */
  via: v.optional(v.array(v.string())),
  /** The installed packages that require it, and the project's files that import it. */
  dependents: v.optional(v.array(v.string())),
  importedBy: v.optional(v.array(v.string())),
  changelog: v.optional(v.pipe(v.string(), v.regex(PLAIN_HTTPS, 'expected a plain https address'))),
  /** In a report of several parts, the names of those that have it. */
  environments: v.optional(v.array(v.string())),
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
