import type * as v from 'valibot';
import type { changeSchema, findingSchema, quoteSchema, siteSchema, skippedSchema } from './report-schema.js';
import { type RuleId, RULES } from './rule-table.js';
import { DRIFT_SECTIONS } from './rule.js';
import { isAtLeast, type Threshold } from './severity.js';

export type Finding = Readonly<v.InferOutput<typeof findingSchema>>;
export type Site = Readonly<v.InferOutput<typeof siteSchema>>;
export type InterfaceChange = Readonly<v.InferOutput<typeof changeSchema>>;
export type Quote = Readonly<v.InferOutput<typeof quoteSchema>>;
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

/** The finding with one more sentence at its start. */
export function withLead(item: Finding, sentence: string): Finding {
  return { ...item, message: `${sentence} ${item.message}`, summary: item.summary && `${sentence} ${item.summary}` };
}

/** The finding with each of the project's files under another path. */
export function withPaths(item: Finding, rename: (file: string) => string): Finding {
  const { location, sites, quotes } = item;
  const isOfProject = (file: string): boolean => !sites?.some((site) => site.owner && site.file === file);
  return {
    ...item,
    location: location && { ...location, file: rename(location.file) },
    sites: sites?.map((site) => (site.owner ? site : { ...site, file: rename(site.file) })),
    quotes: quotes?.map((quote) =>
      quote.source === 'warning' && quote.file && isOfProject(quote.file)
        ? { ...quote, file: rename(quote.file) }
        : quote,
    ),
  };
}

/** Whether it is a difference from the baseline, which accepting makes go away. */
export function isDrift({ section, rule }: Finding): boolean {
  return section === 'tools' ? rule === 'tool-changed' : (DRIFT_SECTIONS as readonly string[]).includes(section);
}

/** Whether it is of a kind that `accept` records as known. */
export function isRecordable({ section, severity }: Finding): boolean {
  return (section === 'health' || section === 'requirements') && severity !== 'info';
}

/** Whether a package was added, removed or replaced since the baseline. */
export function isPackageChange({ rule, section }: Finding): boolean {
  return section === 'packages' && rule.startsWith('package-');
}

/** Whether the repository asked for this change, directly or not. */
export function isExpected({ cause }: Finding): boolean {
  return cause === 'declared' || cause === 'transitive';
}

/** Whether the test command has shown it. No setting hides such a finding, or changes its severity. */
export function isTestResult({ rule }: Finding): boolean {
  return rule === 'test-failed' || rule === 'culprit';
}

export function isCulprit({ rule }: Finding): boolean {
  return rule === 'culprit';
}

/** Whether it is a release that `advance` has left out, or would have to. */
export function isHeldBack({ rule }: Finding): boolean {
  return rule === 'culprit' || rule === 'held-back';
}

/** A passing test shows that a release works. It cannot show that a package comes from where it should. */
export function isVerifiable(item: Finding): boolean {
  return isPackageChange(item) && item.rule !== 'package-source-changed';
}

/** The rules of what was seen to break, the most telling first. */
export const EVIDENCE: readonly RuleId[] = ['culprit', 'test-failed', 'install-failed', 'import-broken'];

export function isEvidence({ rule }: Finding): boolean {
  return EVIDENCE.includes(rule);
}

/** Whether it is a change that the tests have run with, and that broke none of them. */
export function isHarmless({ verified, harmless, excused, imported }: Finding): boolean {
  return excused === true && (verified === true || harmless === true || imported !== undefined);
}

/** Whether a reader should hear of it. A change that passed the tests is only listed. */
export function isNotable(item: Finding): boolean {
  return isAtLeast(item.severity, 'minor') && !isHarmless(item);
}

export function failsBuild({ rule, severity, excused }: Finding, failOn: Threshold): boolean {
  return rule === 'test-failed' || rule === 'publish-failed' || (!excused && isAtLeast(severity, failOn));
}

export function combineOutcomes(outcomes: readonly Partial<Outcome>[]): Outcome {
  return {
    findings: outcomes.flatMap(({ findings = [] }) => findings),
    skipped: outcomes.flatMap(({ skipped = [] }) => skipped),
  };
}
