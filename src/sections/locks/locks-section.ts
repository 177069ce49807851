import { programLimits } from '../../config/context.js';
import { secondsOf } from '../../config/values.js';
import { gitRefusal, lastChange } from '../../project/git.js';
import type { Lock } from '../../project/project.js';
import { type InstalledMetadata } from '../../project/project.js';
import { toUnread } from '../../project/read-project.js';
import { combineOutcomes, type Outcome } from '../../report/finding.js';
import { includesSection } from '../../report/rule.js';
import { type Facts, type Given, type Section, type SectionResult, skipSection } from '../section.js';
import { judgeAge, judgeFreshness, judgeUnread } from './judge-locks.js';
import { LOCK_RULES } from './locks-rules.js';

export const locksSection: Section = {
  rules: LOCK_RULES,
  needs: 'project',
  isEnabled: (settings) => includesSection(settings, 'locks'),
  run: checkLocks,
};

type LockFacts = Given<'project' | 'projectFolder' | 'variables' | 'now', 'only' | 'max-lock-age' | 'timeout'> &
  Partial<Pick<Facts, 'inspection'>>;

/** Whether each lock can be read, still matches its manifest, and is young enough. */
export async function checkLocks(facts: LockFacts): Promise<SectionResult> {
  const { locks, unread } = facts.project;
  if (!locks.length && !unread.length && facts.settings.only.includes('locks')) {
    return skipSection('locks', 'Found no lock file. If there is one, name it in the `locks` setting.');
  }
  const verdicts = await Promise.all(
    locks.map(async (lock) => [
      checkFreshness(lock, facts.inspection?.environment.distributions),
      await checkAge(facts, lock),
    ]),
  );
  return combineOutcomes([...unread.map(judgeUnread), ...verdicts.flat()]);
}

function checkFreshness(lock: Lock, installed: InstalledMetadata | undefined): Partial<Outcome> {
  try {
    return judgeFreshness(lock, lock.freshness(installed));
  } catch (error) {
    return judgeUnread(toUnread(error, lock.file));
  }
}

async function checkAge(facts: LockFacts, lock: Lock): Promise<Partial<Outcome>> {
  const maxAge = facts.settings['max-lock-age'];
  if (!maxAge) return {};
  const options = { ...programLimits(facts), cwd: facts.projectFolder };
  const change = await lastChange(lock.file, options, facts.now);
  const refusal = change ? undefined : await gitRefusal(options);
  if (refusal) return skipSection('locks', `Could not tell the age of \`${lock.file}\`: ${refusal}.`);
  return judgeAge(lock, change, secondsOf(maxAge) * 1000, facts.now);
}
