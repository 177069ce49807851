import { compareSnapshots } from '../checks/drift.js';
import { formatBaseline, parseBaseline } from '../environment/baseline.js';
import { readText, requireText, writeAtomically } from '../io/files.js';
import { shown } from '../io/paths.js';
import { InputError } from '../model/errors.js';
import type { Finding } from '../model/finding.js';
import type { Snapshot } from '../model/snapshot.js';
import { plural } from '../model/text.js';
import { baselinePath } from './baseline-file.js';
import { parseSaved } from './saved-files.js';
import type { Session } from './session.js';
import { takeSnapshot } from './snapshot.js';

export interface Acceptance {
  readonly file: string;
  readonly updated: boolean;
  readonly snapshot: Snapshot;
  /** What the new baseline has that the old one had not. */
  readonly changes: readonly Finding[];
}

export async function acceptLive(session: Session): Promise<Acceptance> {
  return writeBaseline(session, baselinePath(session, session.settings), await takeSnapshot(session));
}

/** A report is written to the baseline of the environment that it names, unless the user names another. */
export function acceptSaved(session: Session, file: string): Acceptance {
  const { snapshot, report } = parseSaved(requireText(file), shown(file));
  const environment = session.origins.environment ? session.settings.environment : (report?.environment ?? 'default');
  return writeBaseline(session, baselinePath(session, { ...session.settings, environment }), snapshot);
}

function writeBaseline(session: Session, file: string, snapshot: Snapshot): Acceptance {
  const [oldText, text] = [readText(file), formatBaseline(snapshot)];
  const old = oldText === undefined ? undefined : readReplaced(session, oldText, shown(file));
  if (text !== oldText) writeAtomically(file, text);
  const rules = { calendarVersions: session.settings['calendar-versions'] };
  return {
    file,
    updated: text !== oldText,
    snapshot,
    changes: old ? compareSnapshots(old, snapshot, rules).findings : [],
  };
}

/** Accepting is the way out of a damaged or conflicted baseline, but it never replaces some other file. */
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

export function describeAcceptance({ file, updated, snapshot, changes }: Acceptance): string[] {
  if (!updated) return [`${shown(file)} is up to date.`];
  const count = plural(Object.keys(snapshot.packages).length, 'package');
  return [
    ...changes.map(({ severity, message }) => `${severity.padEnd(10)}${message}`),
    `Wrote ${shown(file)} with ${count} on Python ${snapshot.python.version} (${snapshot.platform.os}). Commit it.`,
  ];
}
