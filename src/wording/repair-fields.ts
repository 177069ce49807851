// What a culprit's finding says of its repair: the lines, the change, the quotations, and the upgrade that cures it.
import { unique } from '../base/collections.js';
import { formatCodeList } from '../base/text.js';
import { Dependencies } from '../baseline/dependency-graph.js';
import type { Culprit } from '../diagnosis/verdict.js';
import { rangeAllows } from '../packaging/range.js';
import type { Advice } from '../project/range-advice.js';
import { upgradeAdvice } from '../project/upgrade-advice.js';
import type { Repairs } from '../repair/repair.js';
import { crossesMajorVersion } from '../project/upgrade-range.js';
import { requirementOf, type Upgrade } from '../repair/upgrade.js';
import type { Finding, Skipped } from '../report/finding.js';
import { sentences, type WordingFacts } from './facts.js';

const unlessEmpty = <T>(items: readonly T[]): T[] | undefined => (items.length ? [...items] : undefined);

export function repairFields(culprit: Culprit, facts: WordingFacts): Partial<Finding> {
  const { sites = [], changes = [], quotes = [], testsOnly = false } = facts.repairs?.byCulprit.get(culprit) ?? {};
  const [change, ...others] = changes;
  const upgrades = facts.repairs?.upgrades.filter(({ cures }) => cures.includes(culprit)) ?? [];
  return {
    sites: unlessEmpty(sites),
    testsOnly: testsOnly || undefined,
    change,
    otherChanges: unlessEmpty(others),
    quotes: unlessEmpty(quotes),
    upgrade: unlessEmpty(upgrades.map(requirementOf)),
    upgradeFix: describeTestedUpgrades(upgrades, facts) || undefined,
  };
}

/** One release can need another, so no lock is written before the last edit of a manifest. */
function describeTestedUpgrades(upgrades: readonly Upgrade[], facts: WordingFacts): string {
  const edits = upgrades.filter(({ isOnlyLocked }) => !isOnlyLocked);
  const advice = [...edits, ...upgrades.filter(({ isOnlyLocked }) => isOnlyLocked)].flatMap((upgrade) => {
    const { text, locations } = describeUpgrade(upgrade, facts, upgrade === edits.at(-1));
    const isRead = !locations.length || locations.some(({ file }) => facts.places.isRead(file));
    return [text, !isRead && 'The release is tested, but this edit is not.'];
  });
  return sentences(...advice);
}

export function describeUpgrade(upgrade: Upgrade, facts: WordingFacts, relocks = true): Advice {
  const { name, from, lowest, limit, installed } = upgrade;
  const [requiredBy = name] = new Dependencies(facts.present.packages).chain(name);
  const { text, locations } = upgradeAdvice(facts, upgrade, requiredBy, relocks);
  const caps = facts.places
    .declarationsOf(name, from)
    .all.filter((item) => item.specifier.includes('<') && !rangeAllows(item, lowest))
    .map(({ specifier }) => name + specifier);
  return {
    locations,
    text: sentences(
      text,
      installed !== lowest && `That gives ${name} ${installed}.`,
      limit && `A test fails with ${name} ${limit}.`,
      crossesMajorVersion(from, installed) && `It is a major step from ${from}, so read its changelog.`,
      caps.length && `It goes beyond your own cap, ${formatCodeList(unique(caps))}.`,
    ),
  };
}

export function unreadChangelogs({ byCulprit }: Repairs): Skipped[] {
  return [...byCulprit].flatMap(([{ name, bad = '' }, { changelogProblem }]) =>
    changelogProblem
      ? {
          section: 'tests',
          reason: `The changelog of ${name} ${bad} is not quoted, since its source distribution could not be read: ${changelogProblem}.`,
        }
      : [],
  );
}
