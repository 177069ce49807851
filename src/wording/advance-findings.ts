// Words what `advance` has accepted, what it leaves out, and why nothing may move.
import type { Refusal } from '../advance/next-baseline.js';
import type { HoldReason, ReleaseVetting } from '../advance/release-vetting.js';
import { uniqueBy } from '../base/collections.js';
import { formatCodeList, formatList, withoutFullStop } from '../base/text.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { isTestFile } from '../repair/code-owners.js';
import type { NewDeprecation } from '../repair/new-deprecations.js';
import { requirementOf, type Upgrade } from '../repair/upgrade.js';
import { type Finding, finding, isPackageChange, isTestResult, isVerifiable, withLead } from '../report/finding.js';
import { withCauses } from '../sections/drift/causes.js';
import { compareSnapshots } from '../sections/drift/compare-snapshots.js';
import type { Explanation, WordingFacts } from './facts.js';
import { explainNoEvidence, explainObstacle, explainUnverified } from './obstacles.js';

const MOST_WARNED_LINES = 20;

export function refusalFinding(
  refusal: Refusal,
  facts: Pick<WordingFacts, 'quoteId' | 'command'>,
): Finding | undefined {
  const explanation = explainRefusal(refusal, facts);
  return (
    explanation &&
    finding('test-failed', 'test', `The baseline stays as it is, since ${explanation.reason}`, {
      fix: explanation.advice,
    })
  );
}

function explainRefusal(refusal: Refusal, facts: Pick<WordingFacts, 'quoteId' | 'command'>): Explanation | undefined {
  switch (refusal.kind) {
    case 'failed':
      return undefined;
    case 'failed-install':
      return { reason: 'the install failed.' };
    case 'no-pin':
      return { reason: 'no pin keeps the culprit out.' };
    case 'no-evidence': {
      const { reason, advice } = explainNoEvidence(refusal.why);
      return { reason: `the tests say nothing about it. ${reason}`, advice };
    }
    case 'in-lock':
      return {
        reason: `the culprit has to be held back in \`${refusal.file}\`.`,
        advice: 'With `update-lock`, advance does that itself.',
      };
    case 'not-installed': {
      const { pins, obstacle } = refusal;
      if (obstacle.cause === 'conflict' && pins.length) {
        return {
          reason: `the requirements do not resolve with ${formatCodeList(pins)}: ${withoutFullStop(obstacle.detail)}.`,
        };
      }
      const { reason, advice } = explainObstacle(obstacle);
      return { reason: `no set of packages could be tested. ${reason}`, advice };
    }
    case 'unverified': {
      const why = explainUnverified(refusal.verification, facts);
      return {
        reason: why
          ? `not all tests have run. ${why}`
          : 'the test command does not pass with the packages that may be taken.',
      };
    }
  }
}

/** `versionOf` gives the release at which a package stays. */
export async function heldFindings(
  vetting: Pick<ReleaseVetting, 'releaseDay'>,
  { culprits, applied }: { readonly culprits: readonly Finding[]; readonly applied: readonly HoldReason[] },
  versionOf: (name: string) => string | undefined,
): Promise<Finding[]> {
  const heldSince = (item: Finding, day: string | undefined): Finding => {
    const version = versionOf(item.subject);
    const where = `${version ? ` at ${version}` : ''}${day ? `, to keep out a release of ${day}` : ''}`;
    return { ...withLead(item, `${item.subject} is held back${where}.`), heldSince: day };
  };
  const ofCulprits = culprits.map(async (item) =>
    heldSince(item, item.conda ? undefined : await vetting.releaseDay(item.subject, item.firstBad ?? item.after ?? '')),
  );
  const ofHoldReasons = uniqueBy(applied, (item) => item.finding.subject).map(
    ({ finding: { subject, message, after, error }, constraint, before, since }) =>
      heldSince(finding('held-back', subject, message, { before, after, error, pin: constraint }), since),
  );
  return [...(await Promise.all(ofCulprits)), ...ofHoldReasons];
}

/** The check's findings describe the live environment. Where the new baseline has other releases, it is described itself. */
export function acceptedFindings(
  findings: readonly Finding[],
  baseline: Snapshot | undefined,
  next: Snapshot,
): Finding[] {
  const isAboutPackages = (item: Finding): boolean => isPackageChange(item) || item.rule === 'startup-hook-added';
  const others = findings.filter(
    (item) => !isAboutPackages(item) && !isTestResult(item) && item.rule !== 'baseline-missing',
  );
  if (!baseline) return others;
  const differences = compareSnapshots(baseline, next, { calendarVersions: [] }).findings.filter(isAboutPackages);
  const changes = withCauses(differences, baseline, next).map((change) => {
    const live = findings.find(({ subject, changelog }) => subject === change.subject && changelog);
    const same = findings.find(
      ({ rule, subject, after }) => rule === change.rule && subject === change.subject && after === change.after,
    );
    return { ...(same ?? change), changelog: live?.changelog, verified: isVerifiable(change) || undefined };
  });
  return [...others, ...changes];
}

/** A package that moves further than the resolver would take it says why. */
export function withUpgradeReasons(findings: readonly Finding[], upgrades: readonly Upgrade[]): Finding[] {
  return findings.map((item) => {
    const upgrade = upgrades.find(({ name }) => name === item.subject && isPackageChange(item));
    if (!upgrade) return item;
    const culprits = formatList(upgrade.cures.map(({ name, bad = '' }) => `${name} ${bad}`));
    const summary = `${upgrade.name} ${upgrade.from} fails with ${culprits}, and ${upgrade.lowest} does not.`;
    return { ...item, summary, message: `${item.message} ${summary}`, upgrade: [requirementOf(upgrade)] };
  });
}

export function deprecationFinding({ name, before, after, since, text, lines }: NewDeprecation): Finding {
  const sites = lines.slice(0, MOST_WARNED_LINES).map(({ file, line }) => ({ file, line, isTest: isTestFile(file) }));
  const [location] = sites.map(({ file, line }) => ({ file, line }));
  const release = since ? `${name} ${since}` : `${name} ${before} → ${after}`;
  const places = formatCodeList(
    lines.map(({ file, line }) => `${file}:${line}`),
    3,
  );
  return finding('deprecation-new', name, `${release} brings a deprecation warning at ${places}: “${text}”`, {
    ...{ before, after, location, sites },
    quotes: [{ source: 'warning', version: after, text, ...location }],
  });
}
