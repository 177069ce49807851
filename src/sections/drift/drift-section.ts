import { compareSnapshots } from './compare-snapshots.js';
import { formatBaseline } from '../../baseline/baseline-format.js';
import { baselinePatch } from '../../baseline/baseline-patch.js';
import { acceptCommand } from '../../report/formats/wording.js';
import { isInside, relativePath } from '../../io/paths.js';
import { dictionary, type Dictionary } from '../../base/collections.js';
import { finding, type Outcome } from '../../report/finding.js';
import { nameMatcher } from '../../base/globs.js';
import type { Project } from '../../project/project.js';
import type { Report } from '../../report/report.js';
import { DRIFT_SECTIONS } from '../../report/rules.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';
import type { Baseline } from '../../baseline/baseline-file.js';
import { explainChanges } from './collect-change-details.js';
import type { Inspection } from '../../environment/inspection.js';
import { type Session, wants } from '../../commands/session.js';

export async function checkDrift(
  session: Session,
  project: Project,
  inspection: Inspection,
  baseline: Baseline,
): Promise<Outcome> {
  const { snapshot } = inspection;
  const { settings } = session;
  if (!baseline.snapshot) return withoutBaseline(session, relativePath(session.project, baseline.file));
  // What the settings no longer list has not changed; it is just not watched.
  const { variables, files } = baseline.snapshot;
  const watched = {
    variables: stillListed(variables, snapshot.variables, settings.variables),
    files: stillListed(
      files,
      snapshot.files,
      settings.files.flatMap((glob) => [glob, glob.replaceAll('**/', '')]),
    ),
  };
  const outcome = compareSnapshots({ ...baseline.snapshot, ...watched }, snapshot, {
    calendarVersions: settings['calendar-versions'],
  });
  if (!outcome.findings.length || !wants(session, 'health', ...DRIFT_SECTIONS)) return outcome;
  return {
    ...outcome,
    findings: await explainChanges(session, project, inspection, baseline.snapshot, outcome.findings),
  };
}

function stillListed<T>(old: Dictionary<T>, now: Dictionary<T>, patterns: readonly string[]): Dictionary<T> {
  const isListed = nameMatcher(patterns);
  return dictionary(Object.entries(old).filter(([name]) => name in now || isListed(name)));
}

function withoutBaseline(session: Session, file: string): Outcome {
  const command = acceptCommand({ ...session.settings, project: relativePath(session.repository, session.project) });
  const message = `There is no baseline at \`${file}\`, so the environment was not compared with one.`;
  const section = (['packages', ...DRIFT_SECTIONS] as const).find((name) => wants(session, name));
  return {
    findings: [finding('baseline-missing', file, message, { fix: `Run \`${command}\` and commit \`${file}\`.` })],
    skipped: section ? [{ section, reason: 'Drift needs a baseline to compare with.' }] : [],
  };
}

/** The baseline's place and, given a snapshot, the patch that accepts it. */
export function baselineDetails(
  session: Session,
  baseline: Baseline,
  snapshot: Snapshot | undefined,
): Report['baseline'] {
  const file = relativePath(session.project, baseline.file);
  if (!snapshot || !isInside(session.repository, baseline.file)) return { file };
  return {
    file,
    patch: baselinePatch(relativePath(session.repository, baseline.file), baseline.text, formatBaseline(snapshot)),
  };
}
