import { describeProblem } from '../../baseline/known-problems.js';
import type { KnownProblem } from '../../baseline/snapshot-schema.js';
import { programLimits } from '../../config/context.js';
import { secondsOf } from '../../config/values.js';
import { gitRefusal, lastChange } from '../../project/git.js';
import type { Lock } from '../../project/project.js';
import { toUnreadable } from '../../project/read-project.js';
import { combineOutcomes } from '../../report/finding.js';
import { includesSection } from '../../report/rule.js';
import { LOCK_RULES } from '../../report/rules/locks-rules.js';
import { type Facts, type Given, type Section, type SectionResult, skipSection } from '../section.js';
import { judgeAge, judgeFreshness, judgeUnreadable } from './judge-locks.js';

export const locksSection: Section = {
  rules: LOCK_RULES,
  needs: 'project',
  addsToSnapshot: true,
  isEnabled: (settings) => includesSection(settings, 'locks'),
  run: checkLocks,
};

type LockFacts = Given<'project' | 'projectFolder' | 'variables' | 'now', 'only' | 'max-lock-age' | 'timeout'> &
  Partial<Pick<Facts, 'inspection' | 'baseline'>>;

/** Whether each lock can be read, still matches its manifest, and is young enough. */
export async function checkLocks(facts: LockFacts): Promise<SectionResult> {
  const { locks, unread } = facts.project;
  if (!locks.length && !unread.length && facts.settings.only.includes('locks')) {
    return skipSection('locks', 'Found no lock file. If there is one, name it in the `locks` setting.');
  }
  const verdicts = await Promise.all(
    locks.map(async (lock) => [checkFreshness(lock, facts), await checkAge(facts, lock)]),
  );
  const results = verdicts.flat();
  return {
    ...combineOutcomes([...unread.map(judgeUnreadable), ...results]),
    recordedOnly: results.flatMap(({ recordedOnly = [] }) => recordedOnly),
  };
}

/**
 * Some projects delete a package from a compiled file, so that tox can install several of its versions. Where such a
 * package is installed all the same, a baseline records that this is meant.
 */
function checkFreshness(lock: Lock, { inspection, baseline }: LockFacts): SectionResult {
  const installed = inspection?.environment.distributions;
  const recordOf = (name: string): KnownProblem => ({
    rule: 'lock-stale',
    subject: lock.file,
    detail: `without ${name}`,
  });
  const isKnown = (name: string): boolean =>
    baseline?.problems.map(describeProblem).includes(describeProblem(recordOf(name))) ?? false;
  try {
    const freshness = lock.freshness(installed);
    const missing = freshness.state === 'stale' ? (lock.missingPackages?.() ?? []) : [];
    if (!missing.length) return judgeFreshness(lock, freshness);
    const recordedOnly = missing.filter((name) => isKnown(name) || installed?.has(name)).map(recordOf);
    return { ...judgeFreshness(lock, lock.freshness(installed, missing.filter(isKnown))), recordedOnly };
  } catch (error) {
    return judgeUnreadable(toUnreadable(error, lock.file));
  }
}

async function checkAge(facts: LockFacts, lock: Lock): Promise<SectionResult> {
  const maxAge = facts.settings['max-lock-age'];
  if (!maxAge) return {};
  const options = { ...programLimits(facts), cwd: facts.projectFolder };
  const change = await lastChange(lock.file, options, facts.now);
  const refusal = change ? undefined : await gitRefusal(options);
  if (refusal) return skipSection('locks', `Could not tell the age of \`${lock.file}\`: ${refusal}.`);
  return judgeAge(lock, change, secondsOf(maxAge) * 1000, facts.now);
}
