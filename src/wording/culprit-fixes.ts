// The edit or the command that holds each culprit back.
import { condaOwners } from '../baseline/conda-owners.js';
import { Dependencies } from '../baseline/dependency-graph.js';
import { type Culprit, isOfConda } from '../diagnosis/verdict.js';
import { rangeAllows } from '../packaging/range.js';
import { minorSeries } from '../packaging/version.js';
import { condaAdvice } from '../project/conda-advice.js';
import { buildConstraintAdvice } from '../project/pin-advice.js';
import type { Location, Project } from '../project/project.js';
import { type BadRelease, rangeAdvice, relockAdvice, testPinAdvice } from '../project/range-advice.js';
import { type Finding, isPackageChange } from '../report/finding.js';
import type { ToolAdvice } from '../surroundings/tool-advice.js';
import { sentences, type WordingFacts } from './facts.js';

export interface Fix {
  readonly text?: string;
  readonly location?: Location;
  /** Nothing shows that it gives the job the packages which were tested. */
  readonly isUntested?: boolean;
}

export function culpritFixes(culprits: readonly Culprit[], facts: WordingFacts): Map<Culprit, Fix> {
  const refreshed = new Map(
    culprits
      .map((culprit) => [culprit, releasesOf(culprit, facts)] as const)
      .filter(([culprit, [own]]) => own && !isOfConda(culprit) && isRefreshed(own, facts)),
  );
  const relock = relockAdvice(facts.project, [...refreshed.values()].flat());
  return new Map(
    culprits.map((culprit) => [culprit, relock && refreshed.has(culprit) ? { text: relock } : fixFor(culprit, facts)]),
  );
}

function releasesOf({ name, pin, good, build, companions }: Culprit, facts: WordingFacts): BadRelease[] {
  const pins = [
    { name, pin, good },
    ...companions.map((other) => ({ name: other.name, pin: other.requirement, good: other.good?.version })),
  ];
  return pins.flatMap((item) => {
    const change = facts.changes.find((other) => isPackageChange(other) && other.subject === item.name);
    const bad = build?.newest ?? facts.present.packages[item.name]?.version;
    return item.pin
      ? {
          ...item,
          pin: item.pin,
          bad,
          requiredBy: build ? new Dependencies(facts.baseline?.packages ?? {}).chain(item.name)[0] : change?.via?.[0],
        }
      : [];
  });
}

/** The culprits that only a refresh of the lock has brought in, as Dependabot and Renovate make one, share one command. */
function isRefreshed({ name, good, bad = '' }: BadRelease, { baseline, present }: WordingFacts): boolean {
  const [old, now] = [baseline?.packages[name], present.packages[name]];
  return (
    good !== undefined &&
    old?.locked !== undefined &&
    now?.locked?.includes(bad) === true &&
    old.declared?.join() === now.declared?.join()
  );
}

function fixFor(culprit: Culprit, facts: WordingFacts): Fix {
  const { name, factor, pin, build, good } = culprit;
  if (isOfConda(culprit)) return condaFix(culprit, facts);
  if (facts.tool) return asFix(releasesOf(culprit, facts).map(facts.tool.advise));
  const change = facts.changes.find(({ subject, rule }) => subject === name && rule !== 'license-changed');
  if (factor === 'interpreter') {
    const isPatchRelease = minorSeries(good ?? '') === minorSeries(facts.present.python.version);
    const version = isPatchRelease ? (good ?? '') : minorSeries(good ?? '');
    return {
      text: `Set \`python-version: '${version}'\` for actions/setup-python, or put \`${version}\` into \`.python-version\` or the image's tag.`,
    };
  }
  if (pin && build?.role === 'build-dependency') {
    return { text: buildConstraintAdvice(facts.project, pin, facts.isMadeByUv === true) };
  }
  if (!pin) return { text: change?.fix };
  // Without one of conda's programs, the trials have had the index's wheels in place of its builds.
  if (condaOwners(facts.present.condaPackages).has(name)) return { text: change?.fix, isUntested: true };
  if (change && !build && isOutOfSync(change, facts.project)) {
    return { text: change.fix, isUntested: good !== change.before };
  }

  const framework = culprit.witness.failure.session?.framework;
  const isOnlyForTests = facts.repairs?.byCulprit.get(culprit)?.testsOnly;
  const advice = releasesOf(culprit, facts).map(
    (release) => (isOnlyForTests ? testPinAdvice(facts, release, framework) : undefined) ?? rangeAdvice(facts, release),
  );
  const locations = advice.flatMap((item) => item.locations);
  const isRead = locations.some(({ file }) => facts.places.isRead(file));
  return {
    text: sentences(...advice.map(({ text }) => text)),
    location: locations[0],
    isUntested: locations.length > 0 && !isRead,
  };
}

function asFix(advice: readonly ToolAdvice[]): Fix {
  return {
    text: sentences(...advice.map(({ text }) => text)) || undefined,
    location: advice[0]?.locations[0],
    isUntested: advice.some(({ isUntested }) => isUntested),
  };
}

function condaFix(culprit: Culprit, facts: WordingFacts): Fix {
  const { name, badSetup, goodSetup } = culprit;
  const { condaPackages } = facts.present;
  const releases = releasesOf(culprit, facts).map((item) => ({ ...item, bad: condaPackages[item.name]?.version }));
  if (!releases.length) {
    const isNew = badSetup?.packages[name] && !goodSetup?.packages[name];
    return { text: isNew ? `Take ${name} out of the conda environment.` : undefined, isUntested: true };
  }
  const advice = releases.map((release) => condaAdvice({ ...facts, subdir: facts.condaSubdir ?? '' }, release));
  return asFix(
    advice.map((item) => ({ ...item, isUntested: item.locations.some(({ file }) => !facts.places.isRead(file)) })),
  );
}

/** Where the manifest now excludes the locked version, the test command has locked again, as `pixi run` does. */
function isOutOfSync({ subject: name, before, after }: Finding, { locks, manifests }: Project): boolean {
  const isLocked = locks.some(
    ({ main, pins }) => main && pins.some((item) => item.name === name && item.version === before),
  );
  const declarations = manifests.flatMap((manifest) => manifest.declarations).filter((item) => item.name === name);
  return isLocked && declarations.every((item) => rangeAllows(item, before) || !rangeAllows(item, after));
}
