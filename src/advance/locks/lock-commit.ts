// The one moment at which a refresh changes the project.
import { UserError } from '../../base/errors.js';
import { withLineEndingsOf } from '../../base/text.js';
import { readBytes, writeTogether } from '../../io/files.js';
import { displayPath } from '../../io/paths.js';

/** Those of these texts that differ from their files, each with the line endings that its file has. */
export function changedLocks(
  texts: ReadonlyMap<string, string>,
  bytesBefore: ReadonlyMap<string, Buffer>,
): Map<string, string> {
  return new Map(
    [...texts].flatMap(([path, text]) => {
      const before = bytesBefore.get(path)?.toString() ?? '';
      const after = withLineEndingsOf(before, text);
      return after === before ? [] : [[path, after] as const];
    }),
  );
}

/** Writes all of the files or none. It is none where someone else has changed a lock or a manifest meanwhile. */
export function commitRefresh(files: ReadonlyMap<string, string>, bytesBefore: ReadonlyMap<string, Buffer>): void {
  function requireUnchanged(): void {
    for (const [path, before] of bytesBefore) {
      const now = readBytes(path);
      // A second run at the same time may have come to the same result.
      if (now?.equals(before) || (now && now.toString() === files.get(path))) continue;
      throw new UserError(
        `${displayPath(path)} has changed while the new lock was being tested, so this run has written nothing. Run it again.`,
      );
    }
  }
  writeTogether(files, { beforeReplacing: requireUnchanged });
}
