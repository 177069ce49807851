import { compareText } from '../base/collections.js';
import { nameMatcher } from '../base/globs.js';
import { redactUrls } from '../base/urls.js';
import { normalizeName } from '../packaging/name.js';
import { EVIDENCE, finding, type Finding, isEvidence, isExpected, isTestResult } from './finding.js';
import { describeOverride, type Override } from './override.js';
import { SECTION_NAMES, type SectionName } from './rule.js';
import { rank } from './severity.js';

export interface Policy {
  readonly only: readonly SectionName[];
  readonly ignore: readonly string[];
  readonly overrides: readonly Override[];
  readonly 'allow-declared'?: boolean;
}

/** Applies the settings to the findings, and puts them in reading order. `today` is a date in UTC. */
export function applyPolicy(
  findings: readonly Finding[],
  { only, ignore, overrides, 'allow-declared': allowsDeclared }: Policy,
  today: string,
): Finding[] {
  const isExpired = ({ until }: Override): boolean => until !== undefined && until < today;
  const isIgnored = subjectMatcher(ignore);
  const active = overrides
    .filter((override) => !isExpired(override))
    .map((override) => ({ ...override, matches: subjectMatcher([override.subject ?? '*']) }));

  const overridden = (item: Finding): Finding => {
    const override = active.findLast(({ rule, matches }) => (rule ?? item.rule) === item.rule && matches(item));
    if (!override) return item;
    const note = `An override rates it ${override.severity}${override.reason ? `: ${redactUrls(override.reason)}` : '.'}`;
    return { ...item, severity: override.severity, message: `${item.message} ${note}` };
  };
  return [
    ...findings
      .filter((item) => !isTestResult(item) && (!only.length || only.includes(item.section)) && !isIgnored(item))
      .map(overridden),
    ...overrides.filter(isExpired).map(expiry),
  ]
    .filter(({ severity }) => severity !== 'none')
    .map((item): Finding => (allowsDeclared && isExpected(item) ? { ...item, excused: true } : item))
    .concat(findings.filter(isTestResult))
    .sort(inReadingOrder);
}

/** Evidence, unexpected findings, what was asked for or passed the tests, then information; within each, the worst first. */
export function inReadingOrder(a: Finding, b: Finding): number {
  const tier = (item: Finding): number => {
    if (item.severity === 'info') return 2;
    if (isEvidence(item)) return EVIDENCE.indexOf(item.rule) - EVIDENCE.length;
    return Number(isExpected(item) || item.verified === true);
  };
  return (
    tier(a) - tier(b) ||
    rank(b.severity) - rank(a.severity) ||
    SECTION_NAMES.indexOf(a.section) - SECTION_NAMES.indexOf(b.section) ||
    compareText(a.subject, b.subject)
  );
}

/** Subjects that are packages have normalised names, so each pattern is also tried in that spelling. */
export function subjectMatcher(patterns: readonly string[]): (item: Finding) => boolean {
  const asWritten = nameMatcher(patterns);
  const normalized = nameMatcher(patterns.map(normalizeName));
  return ({ subject, section }) =>
    patterns.includes('*') ||
    asWritten(subject) ||
    (section !== 'variables' && section !== 'files' && normalized(subject));
}

function expiry(override: Override): Finding {
  const message = `The override "${describeOverride(override)}" has expired and no longer applies.`;
  const fix = 'Remove it from the settings, or move its `until` date.';
  return finding('override-expired', override.subject ?? override.rule ?? '*', message, { fix });
}
