import { judgeAge, judgeFreshness, judgeUnread } from './judge-locks.js';
import { secondsOf } from '../../config/values.js';
import { combine, type Outcome } from '../../report/finding.js';
import type { Lock, Project } from '../../project/project.js';
import { lastChange } from '../../project/git.js';
import { toUnread } from '../../project/read-project.js';
import { limitsOf, type Session } from '../../commands/session.js';

export async function checkLocks(session: Session, { locks, unread }: Project): Promise<Outcome> {
  const nothingToCheck = !locks.length && !unread.length && session.settings.only.includes('locks');
  return combine([
    {
      skipped: nothingToCheck
        ? [{ section: 'locks', reason: 'Found no lock file. If there is one, name it in the `locks` setting.' }]
        : [],
    },
    ...unread.map(judgeUnread),
    ...(await Promise.all(locks.flatMap((lock) => [freshness(lock), age(session, lock)]))),
  ]);
}

function freshness(lock: Lock): Partial<Outcome> {
  try {
    return judgeFreshness(lock, lock.freshness());
  } catch (error) {
    return judgeUnread(toUnread(error, lock.file));
  }
}

async function age(session: Session, lock: Lock): Promise<Partial<Outcome>> {
  const maxAge = session.settings['max-lock-age'];
  if (!maxAge) return {};
  const change = await lastChange(lock.file, { ...limitsOf(session), cwd: session.project }, session.now);
  return judgeAge(lock, change, secondsOf(maxAge) * 1000, session.now);
}
