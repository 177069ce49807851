import { basename, dirname } from 'node:path';
import { InputError } from '../base/errors.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { type Imported, readPycheckem } from '../environment/pycheckem-snapshot.js';
import { requireText } from '../io/files.js';
import { displayPath } from '../io/paths.js';
import { readListing } from '../project/listings/listing-table.js';
import type { Listing } from '../project/listings/listing.js';
import { managerByLockContent, managerByLockName } from '../project/lock-discovery.js';
import { NewerLockError } from '../project/package-manager.js';
import { projectFiles } from '../project/project-files.js';
import type { Lock } from '../project/project.js';
import { readLock } from '../project/read-project.js';
import type { Report } from '../report/report.js';
import { parseSaved, requireSnapshot } from '../report/saved-reports.js';
import { createReport } from '../report/verdict.js';
import { withCauses } from '../sections/drift/causes.js';
import { listingAgainstListing, listingAgainstSnapshot } from '../sections/drift/comparable-listings.js';
import { lockAgainstList, pinsAgainstPins, toComparable } from '../sections/drift/comparable-locks.js';
import { type Comparable, compareSnapshots } from '../sections/drift/compare-snapshots.js';
import type { Session } from './session.js';

/** One of the two files. */
type Side =
  | { readonly kind: 'lock'; readonly lock: Lock }
  | { readonly kind: 'snapshot'; readonly snapshot: Snapshot; readonly imported?: Imported }
  | { readonly kind: 'listing'; readonly listing: Listing };

/** Compares two snapshots, reports, locks, logs or lists of packages. */
export function diffFiles(session: Session, oldFile: string, newFile: string): Report {
  const before = readSide(session, oldFile);
  const after = readSide(session, newFile);
  const listings = [before, after].flatMap((side) => (side.kind === 'listing' ? side.listing : []));
  const rules = {
    calendarVersions: session.settings['calendar-versions'],
    sourcesUnknown: listings.some(({ sourcesUnknown }) => sourcesUnknown),
  };
  const { findings, skipped } = compareSnapshots(...comparable(before, after), rules);
  const unread = listings
    .flatMap((listing) => listing.skipped ?? [])
    .map((reason) => ({ section: 'packages' as const, reason }));
  // Only snapshots record what the project asked for.
  const hasCauses = before.kind === 'snapshot' && after.kind === 'snapshot' && !before.imported && !after.imported;
  const hasUnlisted = !session.settings.variables.length && [before, after].every((side) => 'imported' in side);
  const unlisted = hasUnlisted
    ? [
        {
          section: 'variables' as const,
          reason: 'They may hold secrets, so only those under the setting `variables` are compared.',
        },
      ]
    : [];
  return createReport(session, {
    findings: hasCauses ? withCauses(findings, before.snapshot, after.snapshot) : findings,
    skipped: [...skipped, ...unread, ...unlisted],
  });
}

function comparable(before: Side, after: Side): [Comparable, Comparable] {
  if (before.kind === 'lock') {
    if (after.kind === 'lock') return pinsAgainstPins(before.lock.pins, after.lock.pins);
    return lockAgainstList(
      before.lock,
      after.kind === 'snapshot' ? after.snapshot : toComparable(after.listing.packages),
    );
  }
  if (before.kind === 'listing' && after.kind === 'listing') {
    return listingAgainstListing(before.listing, after.listing);
  }
  if (before.kind === 'listing' && after.kind === 'snapshot') {
    return listingAgainstSnapshot(before.listing, after.snapshot);
  }
  if (before.kind === 'snapshot' && after.kind === 'snapshot') {
    const whole = ({ snapshot, files }: Imported): Comparable => ({ ...snapshot, files, unrecorded: undefined });
    return before.imported && after.imported
      ? [whole(before.imported), whole(after.imported)]
      : [before.snapshot, after.snapshot];
  }
  const [now, old] = comparable(after, before);
  return [old, now];
}

function readSide(session: Session, file: string): Side {
  const text = requireText(file);
  const name = displayPath(file);
  const imported = readPycheckem(text, name, session.settings.variables, session);
  if (imported) return { kind: 'snapshot', snapshot: imported.snapshot, imported };
  const isNamedAsLock = !file.endsWith('.txt') && managerByLockName(basename(file)) !== undefined;
  if (isNamedAsLock || managerByLockContent(text)) {
    const files = projectFiles(dirname(file), session.repositoryFolder);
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
  const isListingInJson = /^\s*\[\s*[{\]]/.test(text) || (/^\s*\{/.test(text) && /(?<!\\)"pip_version"\s*:/.test(text));
  if (!isListingInJson && (/^\s*\{/.test(text) || file.endsWith('.json'))) {
    return { kind: 'snapshot', snapshot: requireSnapshot(parseSaved(text, name), name) };
  }
  return { kind: 'listing', listing: readListing(text, name) };
}
