// Tests the lowest releases that the project promises to work with, and raises each bound that is too low.
import { formatCodeList, formatList } from '../base/text.js';
import type { PackageSet } from '../baseline/package-set.js';
import { rangeAllows } from '../packaging/range.js';
import { compareVersionTexts, isFinalRelease, minorSeries, publicVersion } from '../packaging/version.js';
import { type Finding, finding, type Skipped } from '../report/finding.js';
import type { Failure } from '../testing/failures.js';
import type { ListedRelease } from '../trials/release-list.js';
import type { TrialTools } from '../trials/trial-tools.js';
import { allows, type DeclaredRange, hasLowerBound } from './declared-ranges.js';
import type { FaultFinder } from './fault-finder.js';
import { type Floor, resolveLowest } from './lowest-packages.js';
import { type LowestPassing, lowestPassing } from './lowest-passing.js';
import type { DeclarationChange } from './manifest-patch.js';
import { asRequirement, describeFailure, notTested, type SideResult, skip, SPARE_ROUNDS } from './side.js';

type Step = LowestPassing & { readonly failure: Failure };

export async function checkLowerBounds(
  tools: TrialTools,
  finder: FaultFinder,
  ranges: readonly DeclaredRange[],
): Promise<SideResult> {
  const promised = ranges.filter((range) => range.promised.length);
  const bounded = promised.filter((range) => range.promised.some(hasLowerBound));
  const listed = await Promise.all(bounded.map((range) => floorOf(tools, range)));
  const floors = listed.flatMap(({ floor }) => floor ?? []);
  const noted = {
    findings: listed.flatMap((item) => item.finding ?? []),
    skipped: listed.flatMap((item) => item.skipped ?? []),
  };
  const mayTake = (name: string, version: string): boolean => {
    const lowest = floors.find(({ range }) => range.name === name)?.candidates[0]?.version ?? '';
    return (
      ranges.every((range) => range.name !== name || allows(range, version)) &&
      compareVersionTexts(version, lowest) >= 0
    );
  };

  const steps: Step[] = [];
  const giveUp = (reason: string, error?: string): SideResult => ({
    ...noted,
    findings: [
      notTested('lower', { kind: 'unknown', reason, error }),
      ...describeSteps(tools, steps, false),
      ...noted.findings,
    ],
    changes: [],
  });
  for (let round = 0; round < 2 * floors.length + SPARE_ROUNDS; round++) {
    const older = new Map(lastSteps(steps).flatMap((step) => [...step.older]));
    const resolved = await resolveLowest(
      tools,
      floors,
      [...older].map(([name, version]) => `${name}<=${version}`),
    );
    if (resolved.kind === 'failed') return giveUp(`The requirements do not resolve: ${resolved.reason}.`);
    const result = await finder.find(resolved.packages, 'the lowest releases');
    if (result.kind === 'unknown') return giveUp(result.reason, result.error);
    if (result.kind === 'pass') {
      const missing = promised
        .filter((range) => !bounded.includes(range))
        .flatMap((range) => suggestBound(range, resolved.packages));
      return {
        ...noted,
        findings: [...describeSteps(tools, steps, true), ...noted.findings, ...missing],
        changes: lastSteps(steps).flatMap(changesOf),
      };
    }
    const found = await lowestPassing(tools, result, floors, mayTake);
    const isNews =
      found &&
      (found.passed !== found.failed || [...found.older].some(([name, version]) => older.get(name) !== version));
    if (!isNews) {
      const names = formatList(result.culprits.flatMap((culprit) => culprit.names));
      return giveUp(
        `They fail because of ${names}, and no bound of the project changes that.`,
        result.failure.error?.text,
      );
    }
    steps.push({ ...found, failure: result.failure });
    // A bound that only another requirement has kept from being tested stays as it is.
    if (found.passed !== found.failed) {
      found.floor.candidates = found.floor.candidates.filter(
        ({ version }) => compareVersionTexts(version, found.passed) >= 0,
      );
    }
  }
  return giveUp('They still fail after many bounds were raised.');
}

/** Building an old release takes a compiler and its own day's tools, so only wheels are tried unless the user says so. */
async function floorOf(
  { releases, context }: TrialTools,
  range: DeclaredRange,
): Promise<{ floor?: Floor; finding?: Finding; skipped?: Skipped }> {
  const { name, installed } = range;
  const all = await releases.list(name, installed);
  if (!all) return { skipped: skip(`The lower bound of ${name} was not tested, since no index lists its releases.`) };
  const isNamed = (version: string): boolean =>
    range.promised.some(({ specifier }) => specifier.includes(`=${version}`));
  const lower = all.filter(
    ({ version, yanked }) =>
      !yanked &&
      (isFinalRelease(version) || isNamed(version)) &&
      allows(range, version) &&
      compareVersionTexts(version, installed) < 0,
  );
  const present: ListedRelease = all.find(({ version }) => version === installed) ?? { version: installed };
  const candidates = [...lower.filter(({ hasWheel }) => hasWheel), present];
  const [first] = lower;
  const floor = installed.includes('+') ? undefined : { range, candidates };
  if (!first || first.hasWheel) return { floor };
  const python = minorSeries(context.inspection.environment.python.version);
  const message = `${name} ${first.version} has no wheel for Python ${python} here, so the lowest release that was tried is ${candidates[0]?.version ?? installed}.`;
  return {
    floor,
    finding: finding('lower-bound-unusable', name, message, {
      before: first.version,
      location: range.promised[0]?.location,
    }),
  };
}

/** A bound can be raised more than once, since one failure hides another. */
function lastSteps(steps: readonly Step[]): Step[] {
  const raised = (step: Step): Step[] =>
    steps.filter((other) => other.floor === step.floor && other.passed !== other.failed);
  return [...new Map(steps.map((step) => [step.floor, step])).values()].map((last) => {
    const [first] = raised(last);
    return first ? { ...(raised(last).at(-1) ?? last), failed: first.failed, older: last.older } : last;
  });
}

function changesOf({ floor, failed, passed }: Step): DeclarationChange[] {
  const tooLow = floor.range.promised.filter((item) => hasLowerBound(item) && rangeAllows(item, failed));
  return passed === failed ? [] : tooLow.map((declaration) => ({ declaration, floor: passed }));
}

function describeSteps(tools: TrialTools, steps: readonly Step[], isTested: boolean): Finding[] {
  return lastSteps(steps).flatMap((step) => {
    const { floor, failed, passed, older, untried, partners, failure } = step;
    const { name, promised } = floor.range;
    const details = { error: failure.error?.text, location: promised[0]?.location };
    const olderOnes = formatCodeList([...older].map((release) => release.join('==')));
    const unusable = finding(
      'lower-bound-unusable',
      name,
      `${name} ${passed} fails with today's releases of its own dependencies, and passes with ${olderOnes}. That is no reason to raise the bound.`,
      { ...details, before: passed, error: passed === failed ? details.error : undefined },
    );
    const [change] = changesOf(step);
    if (!change) return older.size ? [unusable] : [];

    const { declaration } = change;
    const old = asRequirement(declaration);
    const now = asRequirement(declaration, change);
    const sentences = [
      `\`${old}\` allows ${name} ${failed}, and the tests need ${passed}: ${describeFailure(failure, tools)} fails with the release before it.`,
      partners.length &&
        `It fails only together with the lowest release of ${formatList(partners)}, whose bound could be raised instead.`,
      untried.length && `${formatList(untried, 3)} could not be tried.`,
    ];
    const broken = finding('lower-bound-broken', name, sentences.filter(Boolean).join(' '), {
      ...details,
      before: failed,
      after: passed,
      pin: `${name}>=${passed}`,
      untested: !isTested || undefined,
      location: declaration.location,
      fix: `Change \`${old}\` to \`${now}\` in \`${declaration.location.file}\`.`,
    });
    return older.size ? [broken, unusable] : [broken];
  });
}

function suggestBound({ name, promised }: DeclaredRange, tested: PackageSet): Finding[] {
  const version = publicVersion(tested[name]?.version ?? '');
  if (!version) return [];
  const message = `${name} has no lower bound. The tests pass with ${version}, so \`${name}>=${version}\` is safe. Declare a lower one to have it tested.`;
  return [
    finding('lower-bound-missing', name, message, {
      after: version,
      pin: `${name}>=${version}`,
      location: promised[0]?.location,
    }),
  ];
}
