// Words each culprit as a finding, with its fix and the command that shows the break.
import { unique, uniqueBy } from '../base/collections.js';
import { formatCodeList, formatList, plural, shellQuote } from '../base/text.js';
import { condaOwners } from '../baseline/conda-owners.js';
import type { Pin } from '../diagnosis/problem.js';
import { differingPackages, indexVersion } from '../baseline/package-set.js';
import type { Trial } from '../trials/trial.js';
import { type Culprit, type FixResult, isOfConda, type JudgedFailure, type Verdict } from '../diagnosis/verdict.js';
import { declarationOf } from '../project/pin-advice.js';
import { type Finding, finding, isPackageChange } from '../report/finding.js';
import { describeCause } from '../report/formats/wording.js';
import { RULES } from '../report/rule-table.js';
import { type Failure, failureKey, failuresOf, isSameError, isSkip, isTest } from '../testing/failures.js';
import { FRAMEWORKS } from '../testing/frameworks/framework-table.js';
import { culpritFixes } from './culprit-fixes.js';
import { errorFields, nameTests, sentences, verbFor, type WordingFacts } from './facts.js';
import { NIGHTLY_IS_GONE } from './obstacles.js';
import { repairFields } from './repair-fields.js';

export function culpritFindings(verdict: Verdict, facts: WordingFacts): Finding[] {
  const fixes = culpritFixes(verdict.culprits, facts);
  const cured = facts.repairs?.upgrades.flatMap(({ cures }) => cures) ?? [];
  // Culprits can share one command, which beside an upgrade must leave out those that it cures.
  const besideUpgrades = culpritFixes(
    verdict.culprits.filter((culprit) => cured.length && !cured.includes(culprit)),
    facts,
  );
  // A pin that breaks other tests is no fix.
  const isOffered = verdict.fix.state !== 'breaks';
  return verdict.culprits.map((culprit) => {
    const { name, factor, build, good, bad, untried, error } = culprit;
    const change = isOfConda(culprit) ? condaChangeOf(culprit, facts) : changeOf(culprit, facts);
    const fix = isOffered ? fixes.get(culprit) : undefined;
    const beside = besideUpgrades.get(culprit)?.text;
    const rule = isSkip({ error }) ? 'held-back' : 'culprit';
    const { section, severity } = RULES[rule];
    return {
      ...change,
      ...errorFields(error, facts),
      ...{ rule, severity, subject: name },
      section: factor === 'variable' ? 'variables' : section,
      pin: isOffered ? culprit.pin : undefined,
      lastGood: good,
      firstBad: untried?.length === 0 ? bad : undefined,
      untested: verdict.fix.state !== 'tested' || undefined,
      editUntested: fix?.isUntested ? true : undefined,
      ...(build
        ? { message: describeBrokenBuild(culprit, build, verdict.fix) }
        : describeCulprit(culprit, change, verdict, facts)),
      ...repairFields(culprit, facts),
      ...(beside !== undefined && beside !== fix?.text && { upgradeFix: beside }),
      tool: facts.tool?.title,
      reproduce: facts.tool ? undefined : reproduceCommand(culprit, facts),
      fix: fix?.text,
      location: fix?.location ?? change.location,
    };
  });
}

/** A release that `advance` leaves out although it is not shown to be at fault. */
export function unprovenFinding({ name, requirement, good, witness }: Pin, facts: WordingFacts): Finding {
  const message = `${nameTests([witness.failure], facts)} has passed with it held back, but the trials do not show which package is at fault.`;
  const [before, after] = [facts.baseline, facts.present].map((side) => side?.packages[name]?.version);
  return finding('held-back', name, message, {
    before,
    after,
    pin: requirement,
    lastGood: good?.version,
    error: witness.failure.error?.text,
  });
}

/** The finding of the change itself. A build dependency, or a release that only a pin has brought in, has none. */
function changeOf({ name, factor, build, good, bad, witness }: Culprit, facts: WordingFacts): Partial<Finding> {
  if (build) {
    const isForBuild = build.role === 'build-dependency' || undefined;
    const location = declarationOf(facts.project, build.name);
    return {
      before: build.earlier,
      after: build.newest,
      build: isForBuild,
      cause: build.role === 'requirement' ? 'declared' : 'upstream',
      via: unique([build.name, name]),
      location,
    };
  }
  const rule = { interpreter: 'python-changed', variable: 'variable-changed', package: undefined, damage: undefined }[
    factor
  ];
  const found = facts.changes.find(
    (item) => item.subject === name && (rule ? item.rule === rule : isPackageChange(item)),
  );
  return found ?? { before: good, after: bad, error: witness.failure.error?.text };
}

/** The finding of a Python package has the name of its distribution, which conda's package need not have. */
function condaChangeOf({ name, good, bad }: Culprit, { baseline, present, changes }: WordingFacts): Partial<Finding> {
  const [old, now] = [baseline, present].map((side) => side?.condaPackages[name]);
  const provided = (now ?? old)?.provides ?? [];
  const found =
    changes.find((item) => item.conda && item.subject === name) ??
    changes.find((item) => isPackageChange(item) && provided.includes(item.subject));
  if (found?.conda) return found;
  return { ...found, conda: true, before: old?.version ?? good, after: now?.version ?? bad };
}

function describeCulprit(
  culprit: Culprit,
  change: Partial<Finding>,
  { failures, closing, trials: [job] }: Verdict,
  facts: WordingFacts,
): Pick<Finding, 'message' | 'summary'> {
  const {
    name,
    bad = '',
    holdsBack = [],
    witness,
    brings,
    drops,
    takesAlong,
    partners,
    companions,
    laterBreak,
  } = culprit;
  const own = failures.flatMap((item) => (item.blame === 'dependencies' && item.culprits.includes(name) ? item : []));
  const confirmed = own.flatMap(({ failure, isConfirmed }) => (isConfirmed ? failure : []));
  const tests = uniqueBy([witness.failure, ...confirmed], failureKey);
  const unconfirmed = own.length - confirmed.length;
  const release = `${name} ${bad}`.trim();
  const isListed = failures.some(({ failure }) => failureKey(failure) === failureKey(witness.failure));
  const summary = sentences(
    describeBreak(culprit, isListed && !laterBreak ? change : { ...change, after: culprit.bad }, tests, facts),
    facts.tool && facts.tool.title !== name && `It is in the environment of ${facts.tool.title}.`,
  );
  const message = sentences(
    summary,
    describeReleases(culprit, tests),
    culprit.factor === 'interpreter' &&
      culprit.good !== change.before &&
      `The trials had Python ${culprit.good ?? ''} in place of the baseline's.`,
    laterBreak
      ? `A later release mends that, but breaks ${nameTests([laterBreak], facts)}.`
      : describeOtherError(culprit, change),
    describeJobError(culprit, own, job, facts),
    unconfirmed &&
      `${plural(unconfirmed, 'more failed test passes', 'more failed tests pass')} ${facts.isForecast ? 'on the present Python' : 'with the fix'}.`,
    facts.isForecast && describeSubstitutes(closing),
    brings.length && `${release} brought ${formatList(brings)}.`,
    drops.length && `${release} no longer brings ${formatList(drops)}.`,
    takesAlong.length && `${name} moves together with ${formatList(takesAlong)}.`,
    holdsBack.length &&
      `Its pin also holds ${formatList(
        holdsBack.map(([other, version]) => `${other} at ${version}`),
        5,
      )}.`,
    companions.length &&
      `Its pin installs only beside ${formatCodeList(companions.flatMap(({ requirement }) => requirement ?? []))}.`,
    partners.length && `It fails only together with the change of ${formatList(partners)}.`,
    !isOfConda(culprit) &&
      condaOwners(facts.present.condaPackages).has(name) &&
      "The trials had the index's wheels of it, and not conda's builds.",
    !facts.isRefresh && describeCause(change),
    facts.goneNightlies?.includes(name) && `${name} ${change.after ?? ''} ${NIGHTLY_IS_GONE}`,
  );
  return { summary, message };
}

function describeSubstitutes(trial: Trial | undefined): string | undefined {
  const releases = trial?.substitutes?.map((release) => release.join(' ')) ?? [];
  if (!releases.length) return undefined;
  return `The present Python does not support all of the newer releases, and had ${formatList(releases)}. So that step may be the cause too.`;
}

function describeBreak(
  { name, factor, error }: Culprit,
  { before, after }: Partial<Finding>,
  tests: readonly Failure[],
  facts: WordingFacts,
): string {
  const effect = `${isSkip({ error }) ? 'makes the command skip' : 'breaks'} ${nameTests(tests, facts)}.`;
  if (factor === 'variable') {
    return `The change of \`${name}\` from \`${before ?? ''}\` to \`${after ?? ''}\` ${effect}`;
  }
  if (before === undefined) return `The new package ${name} ${after ?? ''} ${effect}`;
  return after === undefined ? `The removal of ${name} ${before} ${effect}` : `${name} ${before} → ${after} ${effect}`;
}

function describeReleases(
  { good = '', bad = '', untried, yanked = [], error }: Culprit,
  tests: readonly Failure[],
): string | undefined {
  if (!untried) return undefined;
  const [passes, fails] = isSkip({ error }) ? ['runs', 'skips it'] : ['passes', 'fails'];
  const start = `${verbFor(tests, 'It', 'The named test')} ${passes} with ${good}`;
  const aside = yanked.length
    ? ` The yanked ${formatList(yanked, 3)} in between ${yanked.length > 1 ? 'do' : 'does'} not count.`
    : '';
  if (!untried.length) return `${start}, after which ${bad} is the first release that ${fails}.${aside}`;
  return `${start} and not with ${bad}, and ${formatList(untried, 3)} could not be tried.`;
}

/** The finding shows the first bad release's own error, which need not be the one in the job's log. */
function describeOtherError(
  { error, witness, heldBeside, bad }: Culprit,
  { after }: Partial<Finding>,
): string | undefined {
  const first = witness.failure.error;
  if (!first || isSameError(error, first)) return undefined;
  if (heldBeside.length) {
    return `That shows once ${formatList(heldBeside)} ${heldBeside.length > 1 ? 'are' : 'is'} held back.`;
  }
  return bad === after ? undefined : `With ${after ?? ''}, the error is \`${first.text}\`.`;
}

/** A reader looks for the error of the job's log, and the test that shows the culprit may only have run under a pin. */
function describeJobError(
  { error, witness }: Culprit,
  own: readonly JudgedFailure[],
  job: Trial | undefined,
  facts: WordingFacts,
): string | undefined {
  const keys = new Set(job && failuresOf(job.run).map(failureKey));
  const inJob = own.map(({ failure }) => failure).filter((failure) => keys.has(failureKey(failure)));
  const [first] = inJob;
  const isShown = keys.has(failureKey(witness.failure)) || inJob.some((item) => isSameError(item.error, error));
  if (isShown || !first?.error) return undefined;
  return `In the job's own run, ${nameTests([first], facts)} fails with \`${first.error.text}\`.`;
}

function describeBrokenBuild(
  { name, pin = '' }: Culprit,
  build: NonNullable<Culprit['build']>,
  fix: FixResult,
): string {
  const { earlier, newest } = build;
  const broken = `${build.name} ${build.version ?? ''}`.trim();
  const account = {
    itself: `${broken} does not build, and ${earlier} does.`,
    'forces-back': `${name} ${newest} makes the resolver go back to ${broken}, which does not build. The install works with ${name} ${earlier}.`,
    brings: `${name} ${newest} brings in ${broken}, which does not build. The install works with ${name} ${earlier}.`,
    'slows-resolver': `With ${name} ${newest}, the resolver backtracks and does not finish. The install works with ${name} ${earlier}.`,
    requirement: `The project no longer allows ${name} ${earlier}, which the baseline has, and ${newest} conflicts with another requirement. The install works with ${earlier}. To keep ${newest}, raise that other requirement too.`,
    'build-dependency': `${broken} does not build with release ${newest} of its build dependency ${name}. It builds with ${earlier}.`,
  }[build.role];
  if (build.failsTestsWith) {
    return `${account} Built with ${build.failsTestsWith} it fails the tests, so the pin goes further back.`;
  }
  if (fix.state !== 'not-enough') return account;
  const rest = fix.error
    ? `the install gets further, and then fails with \`${fix.error}\``
    : 'the test command does not pass';
  return `${account} With \`${pin}\` ${rest}.`;
}

/** For someone who has the project checked out and installed. The whole command shows the break where one test may not. */
function reproduceCommand({ name, bad, witness, build, badSetup }: Culprit, facts: WordingFacts): string | undefined {
  const { packages } = facts.present;
  if (!bad || build || !badSetup || badSetup.takenBack.length || packages[name]?.source) return undefined;
  // The failure was seen with these releases, and may not show beside the present ones.
  const others = differingPackages(packages, badSetup.packages).filter((other) => other in badSetup.packages);
  const releases = unique([name, ...others]).map((item) => [item, indexVersion(badSetup.packages[item])]);
  if (releases.some(([, version]) => !version)) return undefined;
  const { failure, scope } = witness;
  const { framework, launch, process } = failure.session ?? {};
  const isAlone = scope.launch !== undefined && scope.selection?.isWidened === false && !failure.occurrence;
  const isPlain = isAlone && isTest(failure) && launch?.cwd === facts.files.folder && !process?.isUnderRunner;
  const isQuotable = facts.quoteId(failure.id) === failure.id && !/^\w+=/.test(facts.command);
  const words =
    framework && isPlain && isQuotable ? FRAMEWORKS[framework].commandFor(failure.id, launch.words) : undefined;
  return `python -m pip install ${releases.map((item) => shellQuote(item.join('=='))).join(' ')} && ${words?.map(shellQuote).join(' ') ?? facts.command}`;
}
