import { type Finding, finding } from '../../report/finding.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';

/** The leading numbers of a tool's version. Java's `1.8.0_392` is 8.0.392. */
export function toolNumbers(name: string, version: string): number[] {
  const numbers = /^v?(\d+(?:[._]\d+)*)/.exec(version)?.[1]?.split(/[._]/).map(Number) ?? [];
  return name.startsWith('java') && numbers[0] === 1 ? numbers.slice(1) : numbers;
}

/** A tool that is gone is `tool-missing`, and one that the settings gained or lost has not changed. */
export function compareTools(old: Snapshot['tools'], now: Snapshot['tools']): Finding[] {
  return Object.entries(now).flatMap(([name, after]) => {
    const before = old[name];
    if (before === undefined || before === after) return [];
    const isMajor = toolNumbers(name, before)[0] !== toolNumbers(name, after)[0];
    const reason = isMajor ? 'another major version' : 'another release';
    const details = {
      severity: isMajor ? 'major' : 'minor',
      before,
      after,
      reason,
      fix: `Install ${name} ${before} in this job, or pin the image.`,
    } as const;
    return finding('tool-changed', name, `${name} went from ${before} to ${after}, ${reason}.`, details);
  });
}
