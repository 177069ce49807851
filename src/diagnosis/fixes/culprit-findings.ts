// Words a culprit as a finding, with its fix and the command that shows the break.
import { formatList, shellQuote } from '../../base/text.js';
import { condaOwners } from '../../baseline/conda-owners.js';
import { rangeAllows } from '../../packaging/range.js';
import { rangeAdvice, relockAdvice } from '../../project/range-advice.js';
import { finding, type Finding, isPackageChange } from '../../report/finding.js';
import type { Diagnosis } from '../diagnose.js';
import type { CulpritPackage } from '../diagnosis.js';
import { isTest } from '../../testing/failures.js';
import { FRAMEWORKS } from '../../testing/frameworks/framework-table.js';
import { INTERPRETER } from '../../baseline/package-set.js';
import { describeTests, errorFields, type FindingFacts, isPinTested } from './failure-findings.js';

export function culpritFindings(diagnosis: Diagnosis, facts: FindingFacts): Finding[] {
  const relock = relockFix(diagnosis, facts);
  return diagnosis.culprits.flatMap((culprit) => {
    const { name, boundary, failure } = culprit;
    const change = facts.changes.find(
      (item) => (isPackageChange(item) || item.rule === 'python-changed') && item.subject === name,
    );
    if (!change) return [];
    const isPython = name === INTERPRETER;
    const { rule, severity } = finding('culprit', name, '');
    const pin = isPython ? undefined : diagnosis.pins.get(name);
    const lastGood = isPython ? change.before : diagnosis.packages[name]?.version;
    const otherwise = isPython ? pinPython(lastGood) : change.fix;
    return {
      ...change,
      ...errorFields(failure.error, facts),
      rule,
      severity,
      pin,
      lastGood,
      firstBad: boundary?.firstBad,
      untested: !isPinTested(diagnosis) || undefined,
      message: describeCulprit(culprit, change, diagnosis, facts),
      reproduce: reproduceCommand(culprit, change, facts),
      fix: relock.get(name) ?? (pin ? fixFor(pin, lastGood, change, facts) : otherwise),
    };
  });
}

function pinPython(version = ''): string {
  return `Set \`python-version: '${version}'\` for actions/setup-python, or put \`${version}\` into \`.python-version\` or the image's tag.`;
}

function describeCulprit(
  culprit: CulpritPackage,
  change: Finding,
  { failures }: Diagnosis,
  facts: FindingFacts,
): string {
  const { name, boundary, partners, movesWith, sideEffects } = culprit;
  const { packages } = facts.inspection.snapshot;
  const tests = failures.filter((item) => isTest(item.failure) && item.culprits.includes(name));
  const [added, dropped] = [true, false].map((isThere) => sideEffects.filter((other) => other in packages === isThere));
  const { before, after } = change;
  const isStep = tests.length > 0 && before !== undefined && after !== undefined;
  const broken = tests.length ? describeTests(tests, facts) : `\`${facts.command}\``;
  const passes = tests.length > 1 ? 'They pass' : 'It passes';
  const sentences = [
    isStep
      ? `${name} ${before} → ${after} breaks ${broken}.`
      : `${broken} ${tests.length > 1 ? 'fail' : 'fails'} because ${change.message}`,
    boundary?.firstBad &&
      `${passes} up to ${boundary.lastGood}, and ${boundary.firstBad} is the first release that fails.`,
    boundary &&
      !boundary.firstBad &&
      `${passes} with ${boundary.lastGood}, and ${formatList(boundary.untried, 3)} could not be tried.`,
    added?.length && `It brought ${formatList(added)}.`,
    dropped?.length && `It no longer brings ${formatList(dropped)}.`,
    partners.length && `It fails only together with the change of ${formatList(partners)}.`,
    movesWith.length && `It can only move together with ${formatList(movesWith)}.`,
    // The change's first sentence has the versions, and the rest says what let the release in.
    isStep && change.message.split('. ').slice(1).join('. '),
  ];
  return sentences.filter(Boolean).join(' ');
}

/** For someone who has the project checked out and installed. */
function reproduceCommand(
  { name, boundary, failure }: CulpritPackage,
  { after }: Finding,
  facts: FindingFacts,
): string | undefined {
  const { version, source } = facts.inspection.snapshot.packages[name] ?? {};
  if (!version || source) return undefined;
  const isQuotable = isTest(failure) && facts.quoteId(failure.id) === failure.id;
  const framework = failure.session && isQuotable ? FRAMEWORKS[failure.session.framework] : undefined;
  const test = framework
    ?.commandFor(failure.id, failure.session?.launch?.words ?? [])
    .map(shellQuote)
    .join(' ');
  return `python -m pip install ${shellQuote(`${name}==${boundary?.firstBad ?? after ?? version}`)} && ${test ?? facts.command}`;
}

/** The culprits that only a refresh of the lock has brought in, as Dependabot and Renovate make one, share one command. */
function relockFix(
  { culprits, pins, packages }: Diagnosis,
  { project, baseline, inspection }: FindingFacts,
): Map<string, string> {
  const releases = culprits.flatMap(({ name }) => {
    const old = baseline?.packages[name];
    const now = inspection.snapshot.packages[name];
    const pin = pins.get(name);
    const good = packages[name]?.version;
    const bad = now?.version ?? '';
    const isRefreshed =
      old?.locked !== undefined && now?.locked?.includes(bad) && old.declared?.join() === now.declared?.join();
    return pin && good && isRefreshed ? { name, pin, good, bad } : [];
  });
  const advice = relockAdvice(project, releases);
  return new Map(advice ? releases.map(({ name }) => [name, advice]) : []);
}

function fixFor(pin: string, good: string | undefined, change: Finding, facts: FindingFacts): string | undefined {
  const { subject: name, before, after, via = [] } = change;
  const { project, inspection } = facts;
  // A lock that still has the good version is only out of sync, and conda's packages are pinned in conda's terms.
  const isLocked = project.locks.some(
    ({ main, pins }) => main && pins.some((item) => item.name === name && item.version === before),
  );
  // But where the manifest now excludes that version, the test command has locked again, as `pixi run` does.
  const isStillAllowed = project.manifests
    .flatMap(({ declarations }) => declarations)
    .every((item) => item.name !== name || rangeAllows(item, before) || !rangeAllows(item, after));
  if ((isLocked && isStillAllowed) || condaOwners(inspection.snapshot.condaPackages).has(name)) return change.fix;
  return rangeAdvice(facts, { name, pin, good, bad: after, requiredBy: via[0] });
}
