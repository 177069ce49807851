// The locks that the reports of `advance --update-lock` propose, checked against those of the base commit.
import { posix } from 'node:path';
import { groupBy } from '../base/collections.js';
import { InputError } from '../base/errors.js';
import { formatCodeList, withLineEndingsOf } from '../base/text.js';
import { decodeText } from '../io/decode.js';
import { isRefreshable } from '../project/lock-discovery.js';
import { type LockContents, lockContents } from '../project/locks/lock-contents.js';
import { isHeldBack } from '../report/finding.js';
import { type NamedReport, repositoryPath } from '../report/report.js';
import type { FileChange } from './advance-branch.js';
import { HostRefusal } from './hosts/host.js';
import { type PinChange, pinChanges, sourceConcerns } from './lock-review.js';
import type { BaseFiles, WritableFiles } from './writable-files.js';

export interface LockChange extends FileChange {
  readonly pins: readonly PinChange[];
  readonly concerns: readonly string[];
}

export interface ProposedLocks {
  readonly changes: readonly LockChange[];
  /** The environments that came to another lock than the proposed one, so that they have not tested it. */
  readonly untestedIn: readonly string[];
}

/** The legs of a matrix share a lock. Where they differ on it, that of the leg which holds most back is proposed. */
export async function proposedLocks(
  parts: readonly NamedReport[],
  base: BaseFiles,
  writable: WritableFiles,
): Promise<ProposedLocks> {
  const heldCount = ({ report }: NamedReport): number => report.findings.filter(isHeldBack).length;
  const chosen = new Map<string, { project: string; text: string }>();
  const untestedIn: string[] = [];
  for (const { name, report } of parts.toSorted((a, b) => heldCount(b) - heldCount(a))) {
    const own = (report.locks ?? []).map(
      ({ file, text }) => [repositoryPath(report.project, file), text.replaceAll('\r\n', '\n')] as const,
    );
    if (own.some(([path, text]) => (chosen.get(path)?.text ?? text) !== text)) untestedIn.push(name);
    else for (const [path, text] of own) chosen.set(path, { project: report.project, text });
  }

  const changes: LockChange[] = [];
  for (const [project, files] of groupBy(chosen, ([, item]) => item.project)) {
    const names = files.map(([path]) => posix.basename(path));
    for (const [path, { text }] of files) {
      const bytes = (await writable.isPlaceOfLock(project, path)) ? await base.read(path) : undefined;
      const before = bytes && decodeText(bytes, path);
      if (before === undefined || ![before, text].every((side) => isRefreshable(posix.basename(path), side, names))) {
        throw new HostRefusal(`a report names ${path}, which is not a lock or an export of the project.`);
      }
      const after = withLineEndingsOf(bytes?.toString() ?? '', text);
      if (text === before.replaceAll('\r\n', '\n')) continue;
      const old = contentsOf(before, path);
      const now = contentsOf(after, path);
      changes.push({ path, before, after, pins: pinChanges(old, now), concerns: sourceConcerns(path, old, now) });
    }
  }
  return { changes, untestedIn };
}

export function describeOtherLocks(names: readonly string[]): string {
  return `${formatCodeList(names)} passed with another lock, and did not test this one.`;
}

function contentsOf(text: string, path: string): LockContents {
  try {
    return lockContents(text, path);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new HostRefusal(`${path} cannot be compared with the base branch: ${error.problem}.`);
  }
}
