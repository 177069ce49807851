import { basename, dirname } from 'node:path';
import { withCauses } from '../sections/drift/causes.js';
import { type Comparable, compareSnapshots } from '../sections/drift/compare-snapshots.js';
import { parsePipFreeze, parsePipList } from '../baseline/pip-listings.js';
import { requireText } from '../io/files.js';
import { shown } from '../io/paths.js';
import { InputError } from '../base/errors.js';
import type { Lock } from '../project/project.js';
import type { Report } from '../report/report.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { projectFiles } from '../project/project-files.js';
import { NewerLockError } from '../project/package-manager.js';
import { formatByContent, formatByName } from '../project/lock-discovery.js';
import { readLock } from '../project/read-project.js';
import { conclude } from '../report/verdict.js';
import { lockAgainstList, lockAgainstLock } from '../sections/drift/comparable-locks.js';
import { parseSaved, requireSnapshot } from '../report/saved-reports.js';
import type { Session } from './session.js';

type Side = Lock | (Comparable & { readonly sourcesUnknown?: true });

export function diffFiles(session: Session, oldFile: string, newFile: string): Report {
  const [before, after] = [readSide(session, oldFile), readSide(session, newFile)];
  const rules = {
    calendarVersions: session.settings['calendar-versions'],
    sourcesUnknown: 'sourcesUnknown' in before || 'sourcesUnknown' in after,
  };
  const outcome = compareSnapshots(...comparable(before, after), rules);
  // Only snapshots record what the project asked for.
  const findings =
    isSnapshot(before) && isSnapshot(after) ? withCauses(outcome.findings, before, after) : outcome.findings;
  return conclude(session, { ...outcome, findings });
}

function isSnapshot(side: Side): side is Snapshot {
  return 'schemaVersion' in side;
}

function comparable(before: Side, after: Side): [Comparable, Comparable] {
  if ('pins' in before) return 'pins' in after ? lockAgainstLock(before, after) : lockAgainstList(before, after);
  if (!('pins' in after)) return [before, after];
  const [fromLock, list] = lockAgainstList(after, before);
  return [list, fromLock];
}

function readSide({ repository }: Session, file: string): Side {
  const [text, name] = [requireText(file), shown(file)];
  if (formatByContent(text) ?? (!file.endsWith('.txt') && formatByName(basename(file)))) {
    const files = projectFiles(dirname(file), repository);
    // The file may be a pipe, which can be read only once.
    try {
      return readLock(file, { ...files, text: (path) => (path === file ? text : files.text(path)) });
    } catch (error) {
      throw error instanceof NewerLockError
        ? new InputError(name, undefined, error.message, 'Upgrade PyGuard.')
        : error;
    }
  }
  if (/^\s*\[\s*[{\]]/.test(text)) return { packages: parsePipList(text, name), sourcesUnknown: true };
  if (/^\s*\{/.test(text) || file.endsWith('.json')) return requireSnapshot(parseSaved(text, name), name);
  return { packages: parsePipFreeze(text, name) };
}
