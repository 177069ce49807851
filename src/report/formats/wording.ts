import { unique } from '../../base/collections.js';
import { capitalize, formatCodeList, formatList, plural, shellQuote } from '../../base/text.js';
import {
  failsBuild,
  type Finding,
  isDrift,
  isExpected,
  isHarmless,
  isHeldBack,
  isNotable,
  isPackageChange,
  isTestResult,
} from '../finding.js';
import { nameOf, needsAttention, type Report, type TestSummary } from '../report.js';
import { isAtLeast, worst } from '../severity.js';
import { describeBounds } from './bounds-wording.js';
import { changesOf, describeChanges, repairNotes } from './repair-wording.js';
import { describeTestFailure } from './test-verdict.js';

/** The verdict in a few words, such as "critical drift". */
export function describeVerdict(report: Report): string {
  const { findings, forecast, skipped, test } = report;
  if (report.purpose === 'bounds') return describeBounds(report);
  if (test?.outcome === 'failed') return describeTestFailure(report);
  const unpublished = findings.find(({ rule }) => rule === 'publish-failed');
  if (unpublished) {
    return unpublished.subject === 'daily run' ? 'the daily run has stopped' : 'the pull request could not be opened';
  }
  if (report.advance) return describeAdvance(report);
  const notable = findings.filter(isNotable);
  const severity = worst(notable.map((item) => item.severity));
  if (forecast && notable.length) return `${severity} trouble ahead`;
  if (forecast && report.upstream?.complete === false && skipped.length) return 'no complete forecast';
  if (!notable.length) {
    const verified = findings.filter((item) => item.verified);
    if (verified.length) return `the tests pass with ${countFindings(verified)}`;
    if (report.job === 'failed') return 'no culprit found';
    return skipped.length ? 'nothing found' : 'all clear';
  }
  if (notable.some(({ rule }) => rule === 'install-failed')) return 'the install failed';
  const worstOnes = notable.filter((item) => item.severity === severity);
  if (worstOnes.every(({ rule }) => rule === 'baseline-missing')) return 'no baseline yet';
  if (worstOnes.some(isDrift)) return `${severity} drift`;
  return `${severity} ${worstOnes.length === 1 ? 'problem' : 'problems'}`;
}

/** The end of a headline, where something was not checked. */
export function describeSkipped({ skipped }: Report): string {
  return skipped.length ? ` (${plural(skipped.length, 'check')} skipped)` : '';
}

function describeAdvance({ advance, findings, locks }: Report): string {
  if (advance === 'failed') return 'the baseline cannot move';
  const held = unique(findings.filter(isHeldBack).map(({ subject }) => subject));
  const state = `the ${locks ? 'lock' : 'baseline'} ${advance === 'moved' ? 'moves' : 'is up to date'}`;
  return held.length ? `${state}, with ${formatList(held, 3)} held back,` : state;
}

/** Where no test has run, the line that says how far severity can be trusted. */
export function describeGuess(report: Report): string | undefined {
  const { test, findings, baseline, parts } = report;
  const isGuessed = !test && (baseline || parts) && findings.some((item) => isPackageChange(item) && isNotable(item));
  if (!isGuessed) return undefined;
  const bisect = scopedCommand('bisect', parts?.[0] ?? report);
  return `Severity is a guess from version numbers. For evidence, set \`test\` to your test command, or run \`${bisect} -- pytest\`.`;
}

/** Where the verdict holds. */
export function describeScope(report: Report): string {
  const { parts = [], severity } = report;
  if (parts.length < 2) return parts[0]?.name ?? nameOf(report);
  const failedTests = parts.filter(({ test }) => test?.outcome === 'failed');
  const atWorst = needsAttention(report) ? parts.filter((part) => part.severity === severity) : parts;
  const { length } = failedTests.length ? failedTests : atWorst;
  return `${length > 0 && length < parts.length ? `${length} of ` : ''}${parts.length} environments`;
}

/** The word beside a finding. A change that broke no test is not shown at the severity that its version suggested. */
export function labelOf(item: Finding): { text: string; severity: Finding['severity'] } {
  if (!isHarmless(item)) return { text: item.severity, severity: item.severity };
  return { text: item.verified ? 'passed' : 'harmless', severity: 'none' };
}

/** What let a change in. */
export function describeCause({ cause, because }: Pick<Finding, 'cause' | 'because'>): string {
  if (!because) return '';
  return `${cause === 'upstream' ? `Nothing in this repository asked for this change: ${because}` : capitalize(because)}.`;
}

/** What there is to say between a finding's message and its fix. */
export function notesOn(item: Finding): string[] {
  const { error, details = [] } = item;
  return [
    ...describeWhatChanged(item),
    ...repairNotes(item),
    ...(error ? [`Error: \`${error}\``] : []),
    ...details,
    ...describeReach(item),
  ];
}

export function describeWhatChanged(item: Finding): string[] {
  const { subject, firstBad, lastGood = '' } = item;
  const release = firstBad ? `${subject} ${firstBad}` : `A release of ${subject} after ${lastGood}`;
  return item.change ? [`${release} ${describeChanges(changesOf(item))}.`] : [];
}

/** The upgrade comes first, since it lasts. */
export function describeFixes({ fix, upgrade, upgradeFix }: Finding): string[] {
  if (!upgrade || !upgradeFix) return fix ? [`Fix: ${fix}`] : [];
  return [`Fix: ${upgradeFix}`, ...(fix ? [`Or hold it back: ${fix}`] : [])];
}

/** Who needs the package, and in which environments the finding holds. */
export function describeReach(item: Finding): string[] {
  const { via = [], dependents = [], importedBy = [], environments } = item;
  const reach = [
    ...(item.verified ? ['The tests pass with it.'] : []),
    ...(item.imported === false && isDrift(item) ? ['The tests never import it.'] : []),
    ...(item.excused && isExpected(item) && !isHarmless(item) ? ['It does not fail the build.'] : []),
    ...(via.length > 2 ? [`Comes through ${via.slice(0, -1).join(' → ')}.`] : []),
    ...(dependents.length ? [`Required by ${formatList(dependents)}.`] : []),
    ...(importedBy.length ? [`Imported by ${formatCodeList(importedBy, 3)}.`] : []),
  ];
  return [reach.join(' '), environments ? `In ${formatCodeList(environments, 4)}.` : ''].filter(Boolean);
}

/** A finding as one paragraph. */
export function findingParagraph(item: Finding): string {
  return [item.message, ...notesOn(item), ...describeFixes(item)].join(' ');
}

export function countFindings(findings: readonly Finding[], adjective = ''): string {
  return plural(findings.length, `${adjective} ${findings.every(isDrift) ? 'change' : 'finding'}`.trim());
}

/** What the findings mean for the build. */
export function describeConsequence(report: Report): string {
  const { packagesBehind = 0, daysBehind = 0 } = report.upstream ?? {};
  const lag = packagesBehind
    ? ` ${plural(packagesBehind, 'package is', 'packages are')} behind${daysBehind ? `, by ${plural(daysBehind, 'day')} in all` : ''}.`
    : '';
  return describeEffect(report) + lag;
}

function describeEffect(report: Report): string {
  const { findings, failOn, forecast, test } = report;
  if (report.advance === 'failed') {
    return report.parts ? 'Not every baseline could move.' : 'The baseline stays as it is.';
  }
  if (report.advance && report.locks && !test) return 'No test has run with it yet. The daily run starts them next.';
  if (report.advance) {
    return `The tests pass with ${report.advance === 'moved' ? `the new ${report.locks ? 'lock' : 'baseline'}` : 'it'}.`;
  }
  const failing = findings.filter((item) => failsBuild(item, failOn));
  if (forecast && test) return describeTriedPython(test, failing);
  if (report.job) return describeWatchedJob(report, failing);
  if (test?.outcome === 'failed' && !report.passed && report.purpose !== 'bounds') {
    const others = failing.filter((item) => !isTestResult(item) && item.rule !== 'install-failed');
    const alsoFailing = others.length ? ` So would ${countFindings(others, 'other')}.` : '';
    return `The test command fails this build (${plural(test.runs, 'run')}).${alsoFailing}`;
  }
  if (failing.length) return describeFailing(failing, forecast);
  if (!needsAttention(report)) return `Nothing ${forecast ? 'would fail a' : 'fails this'} build.`;
  const setting = findings.some((item) => item.excused && isExpected(item))
    ? 'allow-declared: true'
    : `fail-on: ${failOn}`;
  const notable = countFindings(findings.filter(isNotable));
  const awaitsBaseline =
    findings.some(({ rule }) => rule === 'baseline-missing') && findings.some(({ excused }) => excused);
  if (awaitsBaseline) return `This build passes with ${notable}, since its tests pass and it has no baseline yet.`;
  return `${forecast ? 'A build would pass' : 'This build passes'} with ${notable} (\`${setting}\`).`;
}

function describeTriedPython({ outcome }: TestSummary, failing: readonly Finding[]): string {
  const raised = failing.filter(({ after, fix }) => after && fix).length;
  const result =
    outcome === 'failed'
      ? 'The tests fail on that Python.'
      : `The tests pass on that Python${raised ? ', with the newer releases that are listed' : ''}.`;
  const order = raised > 1 ? ' One release can need another, so make all edits before you lock or install.' : '';
  return `${result}${order} Your environment is as it was.`;
}

/** The job's own steps have decided about its tests. PyGuard can only add to that. */
function describeWatchedJob({ job, test, parts, findings, failOn }: Report, failing: readonly Finding[]): string {
  const own = failing.filter((item) => !isTestResult(item) && item.rule !== 'install-failed');
  const which = parts ? 'A job' : 'The job';
  if (job === 'failed') {
    return `${which} has failed in its own steps.${own.length ? ` ${countFindings(own)} would fail it too.` : ''}`;
  }
  if (own.length) return describeFailing(own, undefined);
  if (test?.outcome === 'failed') return `${which} passes although tests fail, and PyGuard leaves it so.`;
  const waiting = findings.filter((item) => isNotable(item) && item.excused && isAtLeast(item.severity, failOn));
  const reason = waiting.every(isDrift) ? 'its own steps judge those' : 'the first baseline will record those as known';
  return waiting.length
    ? `This build passes with ${countFindings(waiting)}, since ${reason}.`
    : 'Nothing fails this build.';
}

function describeFailing(failing: readonly Finding[], forecast: true | undefined): string {
  const [verb, pronoun] = failing.length === 1 ? ['fails', 'it'] : ['fail', 'them'];
  const effect = `${countFindings(failing)} ${forecast ? 'would fail a' : `${verb} this`} build.`;
  const isUnrequested = failing.every(({ cause }) => cause === 'upstream' || cause === 'runner');
  return isUnrequested ? `${effect} Nothing in this repository asked for ${pronoun}.` : effect;
}

type Scope = Pick<Report, 'project' | 'environment'>;

export function acceptCommand(scope: Scope): string {
  return scopedCommand('accept', scope);
}

/** The command line that runs one of PyGuard's commands on this project and environment. */
export function scopedCommand(command: string, { project, environment }: Scope, more: readonly string[] = []): string {
  const flags = [
    project === '.' ? [] : ['--project', project],
    environment === 'default' ? [] : ['--environment', environment],
    more,
  ];
  return ['pyguard', command, ...flags.flat().map(shellQuote)].join(' ');
}

export function formatLocation({ location }: Pick<Finding, 'location'>): string {
  return location ? [location.file, location.line].filter(Boolean).join(':') : '';
}
