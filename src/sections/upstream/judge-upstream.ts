import { dictionary, type Dictionary } from '../../base/collections.js';
import { finding, type Finding } from '../../report/finding.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';
import { listed, plural } from '../../base/text.js';
import type { Advisory, PackageNews } from '../../resolver/upstream-facts.js';
import { compareVersionTexts } from '../../packaging/version.js';
import { comparePackages, type PackageRules } from '../drift/package-changes.js';

const DAY = 86_400_000;

/** The changes that a fresh resolution would bring, with their true severities and the days between the releases. */
export function forecastChanges(
  inUse: Dictionary<string>,
  resolved: Dictionary<string>,
  news: readonly PackageNews[],
  rules: PackageRules,
): Finding[] {
  const side = (versions: Dictionary<string>): Snapshot['packages'] =>
    dictionary(Object.entries(versions).map(([name, version]) => [name, { version }]));
  const byName = new Map(news.map((item) => [item.name, item]));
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

export function impossible(explanation: string, file: string | undefined): Finding {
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

export interface NewsRules {
  readonly baseline: Snapshot | undefined;
  /** In milliseconds. */
  readonly minAge: number | undefined;
  readonly now: Date;
}

export function judgeNews(
  { name, version, status, inUse, advisories = [] }: PackageNews,
  { baseline, minAge, now }: NewsRules,
): Finding[] {
  const known = baseline?.packages[name]?.version;
  const severity = known !== undefined && compareVersionTexts(known, version) === 0 ? 'minor' : 'major';
  const age = now.getTime() - Date.parse(inUse?.uploaded ?? '');
  const after = version;
  return [
    status === 'quarantined' &&
      finding(
        'package-quarantined',
        name,
        `The index has quarantined ${name}, which it does when it suspects malware.`,
        {
          after,
          fix: `Uninstall ${name}, and replace every secret that this environment could read.`,
        },
      ),
    (status === 'archived' || status === 'deprecated') &&
      finding('package-archived', name, `${name} is ${status}: expect no more releases.`, {
        after,
        fix: 'Plan for a replacement.',
      }),
    inUse?.yanked !== undefined &&
      finding(
        'package-yanked',
        name,
        `${name} ${version} was yanked${inUse.yanked ? `: ${inUse.yanked.replace(/\.$/, '')}` : ''}.`,
        {
          severity,
          after,
          fix: `Require \`${name}!=${version}\` and lock again.`,
        },
      ),
    advisories.length > 0 && { ...vulnerable(name, version, advisories), severity },
    minAge !== undefined &&
      age < minAge &&
      finding(
        'package-too-new',
        name,
        `${name} ${version} came out ${plural(Math.floor(age / DAY), 'day')} ago, which is less than \`min-release-age\`.`,
        {
          after,
          fix: `Require \`${name}<${version}\` until ${new Date(now.getTime() - age + minAge).toISOString().slice(0, 10)}.`,
        },
      ),
  ].filter((item) => item !== false) as Finding[];
}

function vulnerable(name: string, version: string, advisories: readonly Advisory[]): Finding {
  const fixes = advisories.map(
    ({ fixedIn }) => fixedIn.filter((fixed) => compareVersionTexts(fixed, version) > 0).sort(compareVersionTexts)[0],
  );
  const fixed = fixes
    .filter((item) => item !== undefined)
    .sort(compareVersionTexts)
    .at(-1);
  const ids = listed(
    advisories.flatMap((advisory) => advisory.ids),
    10,
  );
  const outlook = fixed
    ? `${fixed} is the first version that fixes ${fixes.includes(undefined) ? 'those that have a fix' : advisories.length > 1 ? 'them all' : 'it'}`
    : 'No release fixes that yet';
  return finding(
    'package-vulnerable',
    name,
    `${name} ${version} has ${plural(advisories.length, 'known vulnerability', 'known vulnerabilities')}: ${ids}. ${outlook}.`,
    {
      after: version,
      fix: fixed
        ? `Require \`${name}>=${fixed}\`.`
        : 'Read the advisory, and add an override with an `until` date if it does not affect you.',
    },
  );
}
