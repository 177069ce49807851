import { groupBy, unique, uniqueBy } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { compareVersionTexts } from '../packaging/version.js';
import { failsBuild, type Finding, isDrift, withPaths } from './finding.js';
import { applyPolicy, inReadingOrder, type Policy } from './policy.js';
import { REPORT_VERSION } from './report-schema.js';
import { type Part, type Report, repositoryPath, splitReport, type TestSummary } from './report.js';
import type { SectionName } from './rule.js';
import { isAtLeast, type Threshold, THRESHOLDS, worst } from './severity.js';

export interface MergeRules extends Omit<Policy, 'overrides'> {
  readonly environment: string;
  /** Without one, a finding fails at major, or earlier where its own job said so. */
  readonly failOn?: Threshold;
}

interface Input {
  readonly report: Report;
  readonly file: string;
}

/** The sections whose subjects are paths, and so mean something else in each project. */
const PER_PROJECT: readonly SectionName[] = ['baseline', 'files', 'locks'];

export function mergeReports(sources: readonly Input[], rules: MergeRules): Report {
  const inputs = sources.flatMap(({ report, file }) => splitReport(report).map((part) => ({ ...part, file })));
  if (inputs.length > LIMITS.reports) {
    throw new UserError(`The reports cover more than ${LIMITS.reports} environments, the limit.`);
  }
  const names = distinctNames(inputs);
  const judged = inputs.map(({ report }, i) => ({ ...judge(report, rules), name: names[i] ?? '' }));
  const projects = unique(judged.map(({ project }) => project));
  const project = projects.length === 1 ? projects.join('') : '.';
  const failOn = THRESHOLDS.find((threshold) => judged.some((part) => part.failOn === threshold)) ?? 'major';

  const copies = judged.flatMap((part) => part.findings.map((item) => ({ item, part })));
  const findings = [...groupBy(copies, ({ item, part }) => identity(item, part.project)).values()].map(
    (group): Finding => {
      // Environments can have different releases of a culprit. The earliest bad one gives the pin that suits them all.
      const { item, part } = group.reduce((a, b) =>
        compareVersionTexts(b.item.firstBad ?? '', a.item.firstBad ?? '') < 0 ? b : a,
      );
      const placed = part.project === project ? item : withPaths(item, (file) => repositoryPath(part.project, file));
      const isExcused =
        (isAtLeast(item.severity, failOn) || item.excused) &&
        !group.some((copy) => failsBuild(copy.item, copy.part.failOn));
      const environments = judged.length > 1 ? unique(group.map((copy) => copy.part.name)) : undefined;
      return { ...placed, excused: isExcused || undefined, environments };
    },
  );

  const reports = sources.map(({ report }) => report);
  const accepted = uniqueBy(
    reports.flatMap(({ review }) => review?.accepted ?? []),
    ({ message }) => message,
  );
  const loosened = unique(reports.flatMap(({ review }) => review?.loosened ?? []));
  const upstream = reports.flatMap((report) => report.upstream ?? []);
  return {
    schemaVersion: REPORT_VERSION,
    environment: rules.environment,
    project,
    severity: worst(judged.map(({ severity }) => severity)),
    passed: judged.every(({ passed }) => passed),
    failOn,
    test: mergeTests(judged.flatMap(({ test }) => test ?? [])),
    advance: (['failed', 'moved', 'unchanged'] as const).find((state) =>
      judged.some(({ advance }) => advance === state),
    ),
    findings: findings.sort(inReadingOrder),
    skipped: uniqueBy(
      reports.flatMap(({ skipped }) => skipped),
      ({ section, reason }) => section + reason,
    ),
    warnings: unique(reports.flatMap(({ warnings }) => warnings)),
    review: accepted.length || loosened.length ? { accepted: accepted.sort(inReadingOrder), loosened } : undefined,
    // A total lag would count each package once per environment.
    upstream: upstream.length
      ? {
          packagesBehind: 0,
          daysBehind: 0,
          cacheHit: upstream.every(({ cacheHit }) => cacheHit),
          complete: upstream.every(({ complete }) => complete),
        }
      : undefined,
    job: (['failed', 'passed'] as const).find((result) => reports.some(({ job }) => job === result)),
    purpose: onlyValue(reports.map(({ purpose }) => purpose)),
    testedBounds: reports.some(({ testedBounds }) => testedBounds)
      ? Math.max(...reports.map(({ testedBounds = 0 }) => testedBounds))
      : onlyValue(reports.map(({ testedBounds }) => testedBounds)),
    patch: onlyValue(reports.flatMap(({ purpose, patch }) => (purpose === 'bounds' ? [patch] : []))),
    parts: judged.map(toPart),
  };
}

/** What all reports agree on. */
function onlyValue<T>(values: readonly T[]): T | undefined {
  return unique(values).length === 1 ? values[0] : undefined;
}

/** What a merged report keeps of each report: its verdict, baseline and snapshot, without the findings. */
function toPart({
  name,
  project,
  environment,
  severity,
  passed,
  failOn,
  test,
  advance,
  locks,
  baseline,
  snapshot,
}: Part): Part {
  return { name, project, environment, severity, passed, failOn, test, advance, locks, baseline, snapshot };
}

/** Where environments differ, the blame that gives the reader most to act on stands for all. */
function mergeTests(tests: readonly TestSummary[]): TestSummary | undefined {
  if (!tests.length) return undefined;
  const commands = unique(tests.map(({ command }) => command));
  return {
    command: commands.length === 1 ? commands[0] : undefined,
    outcome: tests.some(({ outcome }) => outcome === 'failed') ? 'failed' : 'passed',
    blame: (['dependencies', 'code', 'undecided', 'flaky'] as const).find((blame) =>
      tests.some((test) => test.blame === blame),
    ),
    runs: tests.reduce((sum, { runs }) => sum + runs, 0),
    wholeRuns: tests.reduce((sum, { runs, wholeRuns = runs }) => sum + wholeRuns, 0),
    earlier: tests.some(({ earlier }) => earlier) || undefined,
    unchanged:
      tests.every(({ outcome, unchanged }) => unchanged ?? outcome === 'passed') &&
      tests.some(({ unchanged }) => unchanged)
        ? true
        : undefined,
    // The same tests run in each environment, so a sum would mislead. The parts have their own.
    ...(tests.length === 1 && { counts: tests[0]?.counts, failures: tests[0]?.failures }),
  };
}

/** The verdict is worked out again, since a report from a fork can claim anything. */
function judge(report: Report, { failOn: given, only, ignore }: MergeRules): Report {
  const failOn = given ?? (report.failOn === 'minor' ? 'minor' : 'major');
  const findings = applyPolicy(report.findings, { only, ignore, overrides: [] }, '');
  const { baseline, project } = report;
  return {
    ...report,
    findings,
    failOn,
    severity: worst(findings.map(({ severity }) => severity)),
    passed: !findings.some((item) => failsBuild(item, failOn)),
    baseline:
      baseline &&
      (isBaselinePatch(baseline.patch, repositoryPath(project, baseline.file)) ? baseline : { file: baseline.file }),
  };
}

/** A patch is passed on only when it can touch nothing but a baseline in a `.pyguard` folder. */
function isBaselinePatch(patch: string | undefined, path: string): boolean {
  const [from, to, ...lines] = (patch ?? '')
    .replace(/\n$/, '')
    .split('\n')
    .map((line) => line.replace(/\t$/, ''));
  return (
    /(?:^|\/)\.pyguard\/[^/\t]+\.json$/.test(path) &&
    (from === '--- /dev/null' || from === `--- a/${path}`) &&
    to === `+++ b/${path}` &&
    lines.every((line) => /^(?:[ +-][ {}]|@@ |\\ )[^\p{Cc}]*$/u.test(line))
  );
}

function identity(item: Finding, project: string): string {
  const { rule, section, subject, severity, before, after, message } = item;
  if (rule === 'culprit') return JSON.stringify([rule, subject, item.build]);
  return JSON.stringify([
    item.verified,
    item.imported,
    rule,
    subject,
    severity,
    before,
    after,
    isDrift(item) ? item.reason : message,
    PER_PROJECT.includes(section) && project,
  ]);
}

/** The machines of a fleet share one environment's name, so their files tell them apart. */
function distinctNames(inputs: readonly (Input & { name: string })[]): string[] {
  const stem = (file: string): string => file.replace(/^.*[\\/]|\.json$/g, '');
  const groups = groupBy(inputs, ({ name }) => name);
  const spellings = new Map(
    [...groups].map(([name, group]) => {
      const files = [stem, (file: string): string => file].find(
        (format) => unique(group.map(({ file }) => format(file))).length === group.length,
      );
      return [name, files] as const;
    }),
  );
  return inputs.map((input) => {
    const group = groups.get(input.name) ?? [input];
    return group.length === 1
      ? input.name
      : `${input.name} (${spellings.get(input.name)?.(input.file) ?? group.indexOf(input) + 1})`;
  });
}
