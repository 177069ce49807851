import type { Severity } from './severity.js';

/** The sections that compare the environment with its baseline. */
export const DRIFT_SECTIONS = ['python', 'platform', 'packages', 'variables', 'files', 'tools'] as const;

/** The names under which findings are reported, and by which the setting `only` chooses them. */
export const SECTION_NAMES = [
  'baseline',
  ...DRIFT_SECTIONS,
  'locks',
  'requirements',
  'health',
  'licenses',
  'upstream',
  'tests',
] as const;
export type SectionName = (typeof SECTION_NAMES)[number];

export interface Rule {
  readonly section: SectionName;
  /** The default severity; `help` names the exceptions. */
  readonly severity: Severity;
  readonly help: string;
}

/** Rules by their ids. */
export type RuleTable = Readonly<Record<string, Rule>>;

export function defineRule(section: SectionName, severity: Severity, help: string): Rule {
  return { section, severity, help };
}

/** Whether the setting `only` lets any of these sections run. */
export function includesSection(
  { only }: { readonly only: readonly SectionName[] },
  ...names: readonly SectionName[]
): boolean {
  return !only.length || names.some((name) => only.includes(name));
}

/** Only the locks can be checked without one. */
export function needsInterpreter(settings: { readonly only: readonly SectionName[] }): boolean {
  return includesSection(settings, ...SECTION_NAMES.filter((name) => name !== 'locks'));
}
