// The check's other findings, in the light of the test run.
import { condaOwners } from '../baseline/conda-owners.js';
import { hasCondaPackages, isSameRelease, type PackageSet } from '../baseline/package-set.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { isHarmlessWithPassingTests } from '../diagnosis/harmless-changes.js';
import type { Culprit, Verdict } from '../diagnosis/verdict.js';
import { type Finding, isVerifiable } from '../report/finding.js';
import { isSkip } from '../testing/failures.js';
import type { WordingFacts } from './facts.js';

export interface ChangeFacts extends Pick<WordingFacts, 'baseline' | 'present'> {
  readonly allowsVerified: boolean;
  /** The packages that the tests imported. Absent where no test framework was observed. */
  readonly imported?: readonly string[];
}

/** Where the blame lies elsewhere, the other changes must not be shown as what fails the build. */
export function otherFindings(findings: readonly Finding[], verdict: Verdict, facts: ChangeFacts): Finding[] {
  const { culprits, failures, fix, verification, pinned, trials } = verdict;
  const { baseline, present } = facts;
  const owners = new Map([...condaOwners(baseline?.condaPackages), ...condaOwners(present.condaPackages)]);
  const inTrials = ({ subject, conda }: Finding): string =>
    (conda ?? !hasCondaPackages(pinned.packages)) ? subject : (owners.get(subject)?.name ?? subject);
  const culpritOf = (item: Finding): Culprit | undefined =>
    isVerifiable(item) || item.rule === 'python-changed' || item.rule === 'variable-changed'
      ? culprits.find(({ name }) => name === inTrials(item))
      : undefined;
  // A release that only makes tests skip keeps its own finding, and so is judged by its version.
  const rest = findings.filter((item) => {
    const culprit = culpritOf(item);
    return !culprit || isSkip(culprit);
  });
  const failed = failures.filter(({ failure }) => !isSkip(failure));
  if (
    failed.some(({ blame }) => blame === 'undecided') ||
    (failed.length && culprits.length && fix.state !== 'tested')
  ) {
    return rest;
  }

  const hasPassed = trials[0]?.run.passed ?? true;
  const isVerified = verification.state === 'verified' && (hasPassed || culprits.length > 0);
  return rest.map((item) => {
    if (baseline && isHarmlessWithPassingTests(item, baseline, present)) return asHarmless(item, facts);
    if (!isVerifiable(item) || culpritOf(item)) return item;
    // A package that went back with a culprit has not been tested as it is now.
    if (!hasPresentRelease(pinned.packages, inTrials(item), present)) {
      return { ...item, excused: facts.allowsVerified || undefined };
    }
    const imported = item.after === undefined ? undefined : facts.imported?.includes(item.subject);
    return { ...asHarmless(item, facts), imported, verified: isVerified || undefined };
  });
}

function hasPresentRelease(packages: PackageSet, name: string, present: Snapshot): boolean {
  const { version, build } = present.condaPackages[name] ?? {};
  const tested = packages[name];
  if (tested?.conda) return tested.version === version && tested.conda.build === build;
  return isSameRelease(tested, present.packages[name]) && !(version && !tested && hasCondaPackages(packages));
}

/** A change that broke no test is only listed, so its message leaves out who is to blame for it. */
function asHarmless(item: Finding, { allowsVerified }: ChangeFacts): Finding {
  if (!allowsVerified) return item;
  const { subject, before, after, cause } = item;
  const isStep = cause === 'upstream' && isVerifiable(item) && before !== undefined && after !== undefined;
  return {
    ...item,
    message: isStep ? `${subject} went from ${before} to ${after}.` : item.message,
    excused: true,
    harmless: true,
  };
}
