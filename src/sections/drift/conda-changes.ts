import { dictionary, keysOfBoth } from '../../base/collections.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';
import { exactSpec } from '../../packaging/conda.js';
import { finding, type Finding } from '../../report/finding.js';
import { comparePackages, type PackageRules } from './package-changes.js';

type CondaPackages = Snapshot['condaPackages'];

export function compareCondaPackages(before: CondaPackages, after: CondaPackages, rules: PackageRules): Finding[] {
  const changes = [...compareVersions(before, after, rules), ...compareBuilds(before, after)];
  return changes.map((item) => ({ ...item, conda: true }));
}

/** The versions of Python itself, and of what conda installs as a Python distribution, are compared elsewhere. */
function compareVersions(before: CondaPackages, after: CondaPackages, rules: PackageRules): Finding[] {
  const names = keysOfBoth(before, after).filter(
    (name) => !/^python(?:_abi)?$/.test(name) && !(before[name]?.provides || after[name]?.provides),
  );
  // For conda, the letter in tzdata 2024b or openssl 1.1.1w marks a later release, not an earlier one.
  const numbered = (version: string): string =>
    version.replace(/(?<=\d)[a-z]$/, (letter) => `.${parseInt(letter, 36) - 9}`);
  const side = (packages: CondaPackages): Snapshot['packages'] =>
    dictionary(
      names.flatMap((name) => (packages[name] ? [[name, { version: numbered(packages[name].version) }] as const] : [])),
    );
  return comparePackages(side(before), side(after), rules).map((item) => {
    const old = before[item.subject]?.version;
    const now = after[item.subject]?.version;
    const message = `The conda package ${item.subject} ${old && now ? `went from ${old} to ${now}, ${item.reason ?? ''}` : `was ${item.reason ?? ''}`}.`;
    return { ...item, before: old, after: now, message, fix: old ? `Require \`${item.subject}==${old}\`.` : item.fix };
  });
}

/** What only one side records is not known to have changed. */
function compareBuilds(before: CondaPackages, after: CondaPackages): Finding[] {
  return Object.entries(after).flatMap(([name, now]) => {
    const old = before[name];
    if (old?.version !== now.version || !old.build || !now.build) return [];
    const hasMoved = Boolean(old.channel && now.channel) && old.channel !== now.channel;
    if (old.build === now.build && !hasMoved) return [];
    const [from, to] = [old, now].map(({ build = '', channel = '' }) => (hasMoved ? `${build} of ${channel}` : build));
    return finding(
      'package-rebuilt',
      name,
      `The conda package ${name} ${now.version} went from build ${from} to ${to}.`,
      {
        before: `${old.version} (${from})`,
        after: `${now.version} (${to})`,
        reason: 'another build',
        fix: `Require \`${exactSpec(name, old)}\`.`,
      },
    );
  });
}
