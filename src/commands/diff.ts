import { basename, dirname } from 'node:path';
import { InputError } from '../base/errors.js';
import { parsePipFreeze, parsePipList } from '../baseline/pip-listings.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { requireText } from '../io/files.js';
import { displayPath } from '../io/paths.js';
import { managerByLockContent, managerByLockName } from '../project/lock-discovery.js';
import { NewerLockError } from '../project/package-manager.js';
import { projectFiles } from '../project/project-files.js';
import type { Lock } from '../project/project.js';
import { readLock } from '../project/read-project.js';
import type { Report } from '../report/report.js';
import { parseSaved, requireSnapshot } from '../report/saved-reports.js';
import { createReport } from '../report/verdict.js';
import { withCauses } from '../sections/drift/causes.js';
import { lockAgainstList, lockAgainstLock } from '../sections/drift/comparable-locks.js';
import { type Comparable, compareSnapshots } from '../sections/drift/compare-snapshots.js';
import type { Session } from './session.js';

/** One of the two files. A `list` is what pip prints. */
type Side =
  | { readonly kind: 'lock'; readonly lock: Lock }
  | { readonly kind: 'snapshot'; readonly content: Snapshot }
  | { readonly kind: 'list'; readonly content: Comparable; readonly sourcesUnknown?: true };

/** Compares two snapshots, reports, locks or lists of packages. */
export function diffFiles(session: Session, oldFile: string, newFile: string): Report {
  const [before, after] = [readSide(session, oldFile), readSide(session, newFile)];
  const rules = {
    calendarVersions: session.settings['calendar-versions'],
    sourcesUnknown: [before, after].some((side) => side.kind === 'list' && side.sourcesUnknown),
  };
  const outcome = compareSnapshots(...comparable(before, after), rules);
  // Only snapshots record what the project asked for.
  if (before.kind !== 'snapshot' || after.kind !== 'snapshot') return createReport(session, outcome);
  return createReport(session, { ...outcome, findings: withCauses(outcome.findings, before.content, after.content) });
}

function comparable(before: Side, after: Side): [Comparable, Comparable] {
  if (before.kind === 'lock') {
    return after.kind === 'lock'
      ? lockAgainstLock(before.lock, after.lock)
      : lockAgainstList(before.lock, after.content);
  }
  if (after.kind !== 'lock') return [before.content, after.content];
  const [fromLock, list] = lockAgainstList(after.lock, before.content);
  return [list, fromLock];
}

function readSide({ repositoryFolder }: Session, file: string): Side {
  const [text, name] = [requireText(file), displayPath(file)];
  if (managerByLockContent(text) ?? (!file.endsWith('.txt') && managerByLockName(basename(file)))) {
    const files = projectFiles(dirname(file), repositoryFolder);
    // The file may be a pipe, which can be read only once.
    try {
      return {
        kind: 'lock',
        lock: readLock(file, { ...files, text: (path) => (path === file ? text : files.text(path)) }),
      };
    } catch (error) {
      throw error instanceof NewerLockError
        ? new InputError(name, undefined, error.message, 'Upgrade PyGuard.')
        : error;
    }
  }
  if (/^\s*\[\s*[{\]]/.test(text)) {
    return { kind: 'list', content: { packages: parsePipList(text, name) }, sourcesUnknown: true };
  }
  if (/^\s*\{/.test(text) || file.endsWith('.json')) {
    return { kind: 'snapshot', content: requireSnapshot(parseSaved(text, name), name) };
  }
  return { kind: 'list', content: { packages: parsePipFreeze(text, name) } };
}
