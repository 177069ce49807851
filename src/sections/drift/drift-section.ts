import { resolve } from 'node:path';
import { dictionary, type Dictionary } from '../../base/collections.js';
import { nameMatcher } from '../../base/globs.js';
import { baselinePath } from '../../baseline/baseline-file.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';
import { relativePath } from '../../io/paths.js';
import { finding, type Finding, type Outcome } from '../../report/finding.js';
import { acceptCommand } from '../../report/formats/wording.js';
import { DRIFT_SECTIONS, includesSection, needsInterpreter } from '../../report/rule.js';
import { DRIFT_RULES } from '../../report/rules/drift-rules.js';
import type { Given, Section } from '../section.js';
import { explainChanges } from './collect-change-details.js';
import { compareSnapshots } from './compare-snapshots.js';

export const driftSection: Section = {
  rules: DRIFT_RULES,
  needs: 'environment',
  // Every check that inspects the environment offers the patch that accepts it, and smoke imports start from drift.
  isEnabled: needsInterpreter,
  run: checkDrift,
};

type DriftFacts = Given<
  'projectFolder' | 'repositoryFolder' | 'project' | 'inspection' | 'baseline',
  'baseline' | 'environment' | 'only' | 'ignore' | 'variables' | 'files' | 'calendar-versions'
>;

/** How the environment differs from its baseline, and why. */
export async function checkDrift(facts: DriftFacts): Promise<Outcome> {
  const { settings, baseline } = facts;
  if (!baseline) return withoutBaseline(facts);
  const outcome = compareWatched(facts, baseline);
  if (!outcome.findings.length || !includesSection(settings, 'health', ...DRIFT_SECTIONS)) return outcome;
  return { ...outcome, findings: await explainChanges(facts, baseline, outcome.findings) };
}

/** Every difference from a baseline with its cause, also where the setting `only` keeps it out of a report. */
export function explainedChanges(facts: Omit<DriftFacts, 'baseline'>, baseline: Snapshot): Promise<Finding[]> {
  return explainChanges(facts, baseline, compareWatched(facts, baseline).findings);
}

function compareWatched(facts: Omit<DriftFacts, 'baseline'>, baseline: Snapshot): Outcome {
  const { settings } = facts;
  const { snapshot } = facts.inspection;
  // What the settings no longer list has not changed; it is just not watched.
  const fileGlobs = settings.files
    .map((glob) => relativePath(facts.projectFolder, resolve(facts.projectFolder, glob)))
    .flatMap((glob) => [glob, glob.replaceAll('**/', '')]);
  const watched = {
    ...baseline,
    variables: stillListed(baseline.variables, snapshot.variables, settings.variables),
    files: stillListed(baseline.files, snapshot.files, fileGlobs),
  };
  return compareSnapshots(watched, snapshot, { calendarVersions: settings['calendar-versions'] });
}

function stillListed<T>(old: Dictionary<T>, now: Dictionary<T>, globs: readonly string[]): Dictionary<T> {
  const isListed = nameMatcher(globs);
  return dictionary(Object.entries(old).filter(([name]) => name in now || isListed(name)));
}

function withoutBaseline(facts: DriftFacts): Outcome {
  const { settings, projectFolder, repositoryFolder } = facts;
  const file = relativePath(projectFolder, baselinePath(facts));
  const command = acceptCommand({
    environment: settings.environment,
    project: relativePath(repositoryFolder, projectFolder),
  });
  const message = `There is no baseline at \`${file}\`, so the environment was not compared with one.`;
  const section = (['packages', ...DRIFT_SECTIONS] as const).find((name) => includesSection(settings, name));
  return {
    findings: [finding('baseline-missing', file, message, { fix: `Run \`${command}\` and commit \`${file}\`.` })],
    skipped: section ? [{ section, reason: 'Drift needs a baseline to compare with.' }] : [],
  };
}
