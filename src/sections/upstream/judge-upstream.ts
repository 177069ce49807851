import { dictionary, type Dictionary } from '../../base/collections.js';
import { formatList, plural, withoutFullStop } from '../../base/text.js';
import { DAY } from '../../base/time.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';
import { compareVersionTexts } from '../../packaging/version.js';
import { finding, type Finding } from '../../report/finding.js';
import type { Advisory, PackageInfo } from '../../resolver/upstream-facts.js';
import { comparePackages, type PackageRules } from '../drift/package-changes.js';

/** The changes that a fresh resolution would bring, with their true severities and the days between the releases. */
export function forecastChanges(
  inUse: Dictionary<string>,
  resolved: Dictionary<string>,
  infos: readonly PackageInfo[],
  rules: PackageRules,
): Finding[] {
  const side = (versions: Dictionary<string>): Snapshot['packages'] =>
    dictionary(Object.entries(versions).map(([name, version]) => [name, { version }]));
  const byName = new Map(infos.map((item) => [item.name, item]));
  return comparePackages(side(inUse), side(resolved), rules).map((change) => {
    const { subject, before, after, reason = '', severity } = change;
    const { inUse: old, next } = byName.get(subject) ?? {};
    const days = Math.floor((Date.parse(next?.uploaded ?? '') - Date.parse(old?.uploaded ?? '')) / DAY);
    const daysBehind = days >= 0 ? days : undefined;
    const lag = daysBehind === undefined ? '' : `, ${plural(daysBehind, 'day')} newer`;
    const step =
      before && after
        ? `takes ${subject} from ${before} to ${after}: ${reason}${lag}`
        : `${after ? 'adds' : 'drops'} ${subject} ${after ?? before ?? ''}`;
    const fix = before && `To stay where you are, require \`${subject}==${before}\`.`;
    return {
      ...change,
      message: `A fresh resolution ${step}.`,
      reason: reason + lag,
      fix,
      daysBehind,
      wouldBe: severity,
    };
  });
}

/** In a check, a change that has not happened yet is only information. */
export function asInformation({ subject, message, wouldBe = 'minor', ...change }: Finding): Finding {
  const { before, after, fix, daysBehind, reason = '' } = change;
  return finding('resolution-differs', subject, `${message} That would be ${wouldBe}.`, {
    before,
    after,
    fix,
    daysBehind,
    wouldBe,
    reason: `would be ${wouldBe}: ${reason}`,
  });
}

export function resolutionImpossible(explanation: string, file: string | undefined): Finding {
  return finding(
    'resolution-impossible',
    file ?? 'requirements',
    `The requirements cannot be resolved afresh. ${explanation}`,
    {
      fix: 'Loosen or change the requirements that the resolver names.',
      location: file === undefined ? undefined : { file },
    },
  );
}

export interface InfoRules {
  readonly baseline: Snapshot | undefined;
  /** In milliseconds. */
  readonly minAge: number | undefined;
  readonly now: Date;
}

export function judgePackageInfo(
  { name, version, status, inUse, advisories = [] }: PackageInfo,
  { baseline, minAge, now }: InfoRules,
): Finding[] {
  const known = baseline?.packages[name]?.version;
  const severity = known !== undefined && compareVersionTexts(known, version) === 0 ? 'minor' : 'major';
  const age = now.getTime() - Date.parse(inUse?.uploaded ?? '');
  const after = version;
  const findings: Finding[] = [];

  if (status === 'quarantined') {
    const message = `The index has quarantined ${name}, which it does when it suspects malware.`;
    const fix = `Uninstall ${name}, and replace every secret that this environment could read.`;
    findings.push(finding('package-quarantined', name, message, { after, fix }));
  }
  if (status === 'archived' || status === 'deprecated') {
    const message = `${name} is ${status}: expect no more releases.`;
    findings.push(finding('package-archived', name, message, { after, fix: 'Plan for a replacement.' }));
  }
  if (inUse?.yanked !== undefined) {
    const message = `${name} ${version} was yanked${inUse.yanked ? `: ${withoutFullStop(inUse.yanked)}` : ''}.`;
    const fix = `Require \`${name}!=${version}\` and lock again.`;
    findings.push(finding('package-yanked', name, message, { severity, after, fix }));
  }
  if (advisories.length) findings.push({ ...vulnerable(name, version, advisories), severity });
  if (minAge !== undefined && age < minAge) {
    const message = `${name} ${version} came out ${plural(Math.floor(age / DAY), 'day')} ago, which is less than \`min-release-age\`.`;
    const oldEnoughOn = new Date(now.getTime() - age + minAge).toISOString().slice(0, 10);
    findings.push(
      finding('package-too-new', name, message, { after, fix: `Require \`${name}<${version}\` until ${oldEnoughOn}.` }),
    );
  }
  return findings;
}

function vulnerable(name: string, version: string, advisories: readonly Advisory[]): Finding {
  const fixes = advisories.map(
    ({ fixedIn }) => fixedIn.filter((fixed) => compareVersionTexts(fixed, version) > 0).sort(compareVersionTexts)[0],
  );
  const fixed = fixes
    .filter((item) => item !== undefined)
    .sort(compareVersionTexts)
    .at(-1);
  const ids = formatList(
    advisories.flatMap((advisory) => advisory.ids),
    10,
  );
  const all = advisories.length > 1 ? 'them all' : 'it';
  const fixStatus = fixed
    ? `${fixed} is the first version that fixes ${fixes.includes(undefined) ? 'those that have a fix' : all}`
    : 'No release fixes that yet';
  return finding(
    'package-vulnerable',
    name,
    `${name} ${version} has ${plural(advisories.length, 'known vulnerability', 'known vulnerabilities')}: ${ids}. ${fixStatus}.`,
    {
      after: version,
      fix: fixed
        ? `Require \`${name}>=${fixed}\`.`
        : 'Read the advisory, and add an override with an `until` date if it does not affect you.',
    },
  );
}
