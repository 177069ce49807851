import { plural } from '../../base/text.js';
import { DAY } from '../../base/time.js';
import type { Freshness, Lock, UnreadableLock } from '../../project/project.js';
import { finding, type Outcome } from '../../report/finding.js';

export function judgeFreshness({ file, relock }: Lock, freshness: Freshness): Partial<Outcome> {
  if (freshness.state === 'fresh') return {};
  const { state, reason, location = { file } } = freshness;
  if (state === 'unknown') {
    return { skipped: [{ section: 'locks', reason: `Could not tell whether \`${file}\` is stale: ${reason}.` }] };
  }
  const details = { fix: `Run \`${relock}\` and commit the result.`, location: { ...location } };
  const olderOnly = `\`${file}\` matches its manifest only as older releases hash it; ${reason} and later reject it.`;
  return {
    findings: [
      state === 'stale'
        ? finding('lock-stale', file, `\`${file}\` is stale: ${reason}.`, details)
        : finding('lock-stale', file, olderOnly, { ...details, severity: 'info' }),
    ],
  };
}

export function judgeUnreadable({ location, problem, newer }: UnreadableLock): Partial<Outcome> {
  const { file, line } = location;
  if (newer) return { skipped: [{ section: 'locks', reason: `\`${file}\` was not checked: ${problem}.` }] };
  const fix = `Restore \`${file}\` from git, then lock again with the tool that wrote it.`;
  return {
    findings: [
      finding('lock-unreadable', file, `\`${file}\` cannot be read${line ? ` at line ${line}` : ''}: ${problem}.`, {
        location,
        fix,
      }),
    ],
  };
}

/** `change` is what git knows. File times are never used, since every checkout resets them. */
export function judgeAge(
  lock: Lock,
  change: { time: number; hidden: boolean } | undefined,
  maxAge: number,
  now: Date,
): Partial<Outcome> {
  const { file, relock } = lock;
  const isOld = (time: number): boolean => now.getTime() - time > maxAge;
  const old = (what: string, time: number): Partial<Outcome> => {
    const days = (span: number): string => plural(Math.floor(span / DAY), 'day');
    const message = `${what} ${days(now.getTime() - time)} ago, and \`max-lock-age\` allows ${days(maxAge)}.`;
    return {
      findings: [
        finding('lock-old', file, message, {
          location: { file },
          fix: `Upgrade its pins (\`${relock}\` with your tool's upgrade option).`,
        }),
      ],
    };
  };
  if (change && isOld(change.time)) {
    return old(`\`${file}\` last changed${change.hidden ? ' at least' : ''}`, change.time);
  }
  if (change && !change.hidden) return {};
  const newest = lock.newestRelease?.();
  if (newest !== undefined && !isOld(newest)) return {};
  if (newest !== undefined && !change) return old(`The newest release in \`${file}\` came out`, newest);
  const why = change
    ? 'this clone is shallow. Fetch the whole history, for instance with `fetch-depth: 0`'
    : 'git does not know it, and it holds no dates';
  return { skipped: [{ section: 'locks', reason: `Could not tell the age of \`${file}\`: ${why}.` }] };
}
