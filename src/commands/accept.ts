import { resolve } from 'node:path';
import { groupBy, uniqueBy } from '../base/collections.js';
import { InputError, UserError } from '../base/errors.js';
import { formatList, plural } from '../base/text.js';
import { type Baseline, baselinePath } from '../baseline/baseline-file.js';
import { describeFormatChange, formatBaseline, parseBaseline } from '../baseline/baseline-format.js';
import { newProblems } from '../baseline/known-problems.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { valueLayer } from '../config/layers.js';
import { readPycheckem } from '../environment/pycheckem-snapshot.js';
import { requireProjectsEnvironment } from '../environment/runner-environments.js';
import { readText, writeAtomically } from '../io/files.js';
import { displayPath, isFolder, isInside, realPath } from '../io/paths.js';
import { failsBuild, type Finding } from '../report/finding.js';
import { type Report, splitReport } from '../report/report.js';
import { readSaved, requireSnapshot, type SavedFile } from '../report/saved-reports.js';
import { createReport } from '../report/verdict.js';
import { compareSnapshots } from '../sections/drift/compare-snapshots.js';
import { runQuickSections } from '../sections/run-sections.js';
import { inspectProject } from './comparison.js';
import { type Session, withSettings } from './session.js';
import { snapshotOf } from './snapshot.js';

export interface Acceptance {
  readonly file: string;
  readonly updated: boolean;
  readonly snapshot: Snapshot;
  /** What the new baseline has that the old one had not. */
  readonly changes: readonly Finding[];
  readonly problems: readonly string[];
  readonly notes: readonly string[];
  /** What will still fail a check. */
  readonly unsettled?: readonly Finding[];
}

export async function acceptLive(session: Session): Promise<Acceptance> {
  const old = readOld(session, baselinePath(session));
  const inspected = await inspectProject(session);
  requireProjectsEnvironment(session, inspected.project, inspected.inspection.environment);
  const acceptance = writeBaseline(session, old, await snapshotOf(session, inspected, old.snapshot));

  // What is slow or needs the network is either in the baseline now, or for a later check to find.
  const outcome = await runQuickSections({ ...session, ...inspected, baseline: acceptance.snapshot });
  const { findings, failOn } = createReport(session, outcome);
  return { ...acceptance, unsettled: findings.filter((item) => failsBuild(item, failOn)) };
}

/** Each report goes to the baseline of the project and environment that it names, unless the user names another. */
export async function acceptSaved(session: Session, patterns: readonly string[]): Promise<Acceptance[]> {
  const readForeign = (text: string, file: string): SavedFile | undefined =>
    readPycheckem(text, file, session.settings.variables, session);
  const saved = readSaved(session, patterns, readForeign).flatMap(
    ({ report, snapshot, file }): (Partial<Report> & { project: string; file: string })[] =>
      report ? splitReport(report).map(({ report: part }) => ({ ...part, file })) : [{ project: '.', snapshot, file }],
  );
  if (!saved.length) throw new UserError(`Found no report or snapshot in ${patterns.join(', ')}.`);
  // Everything is checked before anything is written.
  const plans = await Promise.all(
    saved.map(async (item) => {
      const own = await sessionOf(session, item.project, item.file);
      const environment = (session.origins.environment ? undefined : item.environment) ?? session.settings.environment;
      return {
        own,
        source: item.file,
        snapshot: requireSnapshot(item, item.file),
        file: baselinePath(withSettings(own, { environment })),
      };
    }),
  );
  for (const [file, group] of groupBy(plans, (plan) => plan.file)) {
    const sources = uniqueBy(group, ({ snapshot }) => formatBaseline(snapshot)).map(({ source }) => source);
    if (sources.length > 1) {
      throw new UserError(
        `${formatList(sources)} differ, and each would be written to ${displayPath(file)}. Name one of them.`,
      );
    }
  }
  const ready = uniqueBy(plans, ({ file }) => file).map((plan) => ({ ...plan, old: readOld(plan.own, plan.file) }));
  return ready.map(({ own, old, snapshot }) => writeBaseline(own, old, snapshot));
}

async function sessionOf(session: Session, project: string, file: string): Promise<Session> {
  const folder = realPath(resolve(session.repositoryFolder, project));
  if (project === '.' || folder === session.projectFolder || session.origins.project || session.origins.baseline) {
    return session;
  }
  if (!isInside(session.repositoryFolder, folder) || !isFolder(folder)) {
    throw new InputError(
      file,
      undefined,
      `its project, ${project}, is no folder of this repository`,
      'Name the folder with --project.',
    );
  }
  return session.reopen(valueLayer({ project: folder }, () => ({ layer: 'argument', label: file })));
}

function readOld(session: Session, file: string): Baseline {
  const text = readText(file);
  return { file, text, snapshot: text === undefined ? undefined : readReplaced(session, text, displayPath(file)) };
}

function writeBaseline(
  session: Session,
  { file, text: oldText, snapshot: old }: Baseline,
  snapshot: Snapshot,
): Acceptance {
  const text = formatBaseline(snapshot);
  if (text !== oldText) writeAtomically(file, text);
  const rules = { calendarVersions: session.settings['calendar-versions'] };
  return {
    file,
    updated: text !== oldText,
    snapshot,
    changes: old ? compareSnapshots(old, snapshot, rules).findings : [],
    problems: newProblems(old, snapshot),
    notes: describeFormatChange(displayPath(file), old, snapshot),
  };
}

/** Accepting replaces a damaged or conflicted baseline, but it never replaces some other file. */
function readReplaced({ log }: Session, text: string, file: string): Snapshot | undefined {
  try {
    return parseBaseline(text, file);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (text.trim().length > 20 && !text.includes('"schemaVersion"')) {
      throw new InputError(
        file,
        undefined,
        'this is not a baseline, so it was left as it is',
        'Delete it, or name another file.',
      );
    }
    log.warn(`${file} is replaced, since ${error.problem}.`);
    return undefined;
  }
}

export function describeAcceptance({
  file,
  updated,
  snapshot,
  changes,
  problems,
  notes,
  unsettled = [],
}: Acceptance): string[] {
  const left = unsettled.flatMap(({ rule, subject, message, fix }) => [
    '',
    `A check will still fail: ${message}`,
    ...(fix ? [`  Fix: ${fix}`] : []),
    `  If it is meant, add this under \`overrides\` in .pyguard/config.yml: - { rule: ${rule}, subject: ${JSON.stringify(subject)}, severity: info }`,
  ]);
  if (!updated) return [`${displayPath(file)} is up to date.`, ...left];
  const count = plural(Object.keys(snapshot.packages).length, 'package');
  return [
    ...changes.map(({ severity, message }) => `${severity.padEnd(10)}${message}`),
    ...problems.map((text) => `known     ${text}`),
    `Wrote ${displayPath(file)} with ${count} on Python ${snapshot.python.version} (${snapshot.platform.os}). Commit it.`,
    ...notes,
    ...left,
  ];
}
