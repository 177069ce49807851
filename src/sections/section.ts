import type { Folders, Runtime } from '../base/runtime.js';
import type { KnownProblem, Snapshot } from '../baseline/snapshot-schema.js';
import type { OptionName, Settings } from '../config/options.js';
import type { Inspection } from '../environment/inspection.js';
import type { ProjectFiles } from '../project/project-files.js';
import type { Project } from '../project/project.js';
import { combineOutcomes, type Finding, type Outcome } from '../report/finding.js';
import type { Report } from '../report/report.js';
import type { RuleTable, SectionName } from '../report/rule.js';
import type { Problem } from './problem.js';

/** What a check knows without an interpreter. */
export interface ProjectFacts extends Runtime, Folders {
  readonly settings: Settings;
  readonly files: ProjectFiles;
  readonly project: Project;
}

/** What a check knows once it has inspected the environment. */
export interface Facts extends ProjectFacts {
  readonly inspection: Inspection;
  readonly baseline: Snapshot | undefined;
  /** What the sections before this one have found. */
  readonly earlierFindings: readonly Finding[];
}

/** The facts and the settings that a section is handed. It cannot reach any others. */
export type Given<Fact extends keyof Facts, Setting extends OptionName = never> = Pick<Facts, Fact> & {
  readonly settings: Pick<Settings, Setting>;
};

export interface SectionResult extends Partial<Outcome> {
  /** Findings that a baseline can record as known. */
  readonly problems?: readonly Problem[];
  /** What a baseline records although it is no finding. */
  readonly recordedOnly?: readonly KnownProblem[];
  /** What the section adds to the snapshot. */
  readonly recorded?: Partial<Snapshot>;
  /** The report's summary of what is upstream. */
  readonly upstream?: Report['upstream'];
}

interface SectionOver<Input> {
  readonly rules: RuleTable;
  readonly isEnabled: (settings: Settings) => boolean;
  /** It adds problems or other facts to the snapshot, so `accept` runs it too. */
  readonly addsToSnapshot?: true;
  /** It reads every file, runs code or needs the network. */
  readonly isSlow?: true;
  readonly run: (facts: Input) => SectionResult | Promise<SectionResult>;
}

/** One part of a check. It collects its own facts, and hands them to pure functions that judge them. */
export type Section =
  | (SectionOver<ProjectFacts> & { readonly needs: 'project' })
  | (SectionOver<Facts> & { readonly needs: 'environment' });

export function skipSection(section: SectionName, ...reasons: readonly string[]): SectionResult {
  return { skipped: reasons.map((reason) => ({ section, reason })) };
}

export function combineResults(results: readonly SectionResult[]): SectionResult {
  return { ...combineOutcomes(results), problems: results.flatMap(({ problems = [] }) => problems) };
}
