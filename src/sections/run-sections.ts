import type { KnownProblem, Snapshot } from '../baseline/snapshot-schema.js';
import type { Settings } from '../config/options.js';
import { combineOutcomes, type Outcome } from '../report/finding.js';
import type { Report } from '../report/report.js';
import { problemFindings, recordProblems } from './problem.js';
import { SECTIONS } from './section-table.js';
import type { Facts, ProjectFacts, Section, SectionResult } from './section.js';

/** What the sections found, and the snapshot with all that they add to it. */
export interface SectionsOutcome extends Outcome {
  readonly snapshot: Snapshot;
  readonly upstream: Report['upstream'];
}

type GatheredFacts = Omit<Facts, 'earlierFindings'>;

const enabledSections = (settings: Settings): Section[] => SECTIONS.filter(({ isEnabled }) => isEnabled(settings));

/** Runs the enabled sections that read nothing but the project's files. */
export async function runProjectSections(facts: ProjectFacts & Partial<Pick<Facts, 'baseline'>>): Promise<Outcome> {
  const results: SectionResult[] = [];
  for (const section of enabledSections(facts.settings)) {
    if (section.needs === 'project') results.push(await section.run(facts));
  }
  return combineOutcomes(results);
}

export function runSections(facts: GatheredFacts): Promise<SectionsOutcome> {
  return run(enabledSections(facts.settings), facts);
}

export function runQuickSections(facts: GatheredFacts): Promise<SectionsOutcome> {
  return run(
    enabledSections(facts.settings).filter(({ isSlow }) => !isSlow),
    facts,
  );
}

/** The inspected environment as a baseline records it. That serves every later check, so `only` does not limit it. */
export async function completeSnapshot(facts: GatheredFacts): Promise<Snapshot> {
  const settings = { ...facts.settings, only: [] };
  const recording = enabledSections(settings).filter(({ addsToSnapshot }) => addsToSnapshot);
  return (await run(recording, { ...facts, settings })).snapshot;
}

async function run(sections: readonly Section[], facts: GatheredFacts): Promise<SectionsOutcome> {
  const { baseline, inspection } = facts;
  const results: SectionResult[] = [];
  for (const section of sections) {
    const result = await section.run({ ...facts, earlierFindings: combineOutcomes(results).findings });
    const { findings = [], problems = [] } = result;
    results.push({ ...result, findings: [...findings, ...problemFindings(problems, baseline)] });
  }

  // What was not looked at this time is kept from the baseline, so that accepting does not lose it.
  const wasLookedFor = ({ rule }: KnownProblem): boolean => sections.some(({ rules }) => rule in rules);
  const problems = recordProblems(
    results.flatMap((result) => result.problems ?? []),
    [
      ...results.flatMap(({ recordedOnly = [] }) => recordedOnly),
      ...(baseline?.problems.filter((known) => !wasLookedFor(known)) ?? []),
    ],
  );
  const snapshot = results.reduce<Snapshot>((whole, { recorded }) => ({ ...whole, ...recorded }), {
    ...inspection.snapshot,
    tools: baseline?.tools ?? {},
    toolEnvironments: baseline?.toolEnvironments,
    machine: baseline?.machine,
    problems,
  });
  return { ...combineOutcomes(results), snapshot, upstream: results.find(({ upstream }) => upstream)?.upstream };
}
