// What the daily run makes of the reports of one round.
import { posix } from 'node:path';
import { type Dictionary, dictionary, groupBy, unique, uniqueBy } from '../base/collections.js';
import { parseMatchSpec } from '../packaging/conda.js';
import { splitRequirement } from '../packaging/requirement.js';
import { parseVersion } from '../packaging/version.js';
import { type Finding, isHeldBack, withLead } from '../report/finding.js';
import { type Report, repositoryPath, splitReport } from '../report/report.js';
import { heldFor, heldKey, type NewestPlan, parseHeldKey } from './newest-plan.js';
import type { NamedBaseline } from './siblings.js';

const legOf = ({ leg, environment }: Report): string => leg?.name ?? environment;

/** A release that is kept out, or a newer caller that the resolver does not choose by itself. */
const needsHold = (item: Finding): boolean => isHeldBack(item) || item.upgrade !== undefined;

/** The versions with which a failed leg's trials have passed. The report is untrusted, so each must look like one. */
function versionsToHold(report: Report): [string, string][] {
  return splitReport(report).flatMap(({ report: { advance, findings, snapshot } }) =>
    (advance === 'failed' ? findings.filter(needsHold) : []).flatMap((item): [string, string][] => {
      const { subject: name, excused, lastGood, build, conda, tool, pin = '' } = item;
      const version = excused ? snapshot?.[conda ? 'condaPackages' : 'packages'][name]?.version : lastGood;
      const key = heldKey({ name, tool, conda, build: conda && parseMatchSpec(pin)?.build });
      const isVersion = version && (conda ? /^\w[\w.+!]*$/.test(version) : parseVersion(version));
      // A hook's title has spaces, and no installer is held.
      return isVersion && !build && /^[\w.-]+(?::\w+:[\w.+-]*)?$/.test(key) && tool !== 'pip' && tool !== 'uv'
        ? [[key, version]]
        : [];
    }),
  );
}

/** Undefined where the round has found nothing new to hold, so that another would end alike. */
export function nextPlan(plan: NewestPlan, reports: readonly Report[]): NewestPlan | undefined {
  const isNew = (report: Report): boolean =>
    versionsToHold(report).some(([name, version]) => heldFor(plan, legOf(report))[name] !== version);
  if (!reports.some(isNew)) return undefined;
  const held = reports.map((report): [string, Dictionary<string>] => [
    legOf(report),
    { ...heldFor(plan, legOf(report)), ...dictionary(versionsToHold(report)) },
  ]);
  const pins = reports
    .flatMap(({ findings }) => findings.filter(({ tool }) => !tool))
    .flatMap((item) => (isHeldBack(item) ? item.pin : item.upgrade) ?? [])
    .flatMap((pin) => (/^[\w.-]+[<>=!][\w.,<>=!+*]+$/.test(pin) && splitRequirement(pin) ? pin : []));
  return { held: { ...plan.held, ...dictionary(held) }, pins: unique([...plan.pins, ...pins]) };
}

function heldBackIn(report: Report): Finding[] {
  return report.findings.filter(isHeldBack);
}

/** A leg that passes under its pins no longer knows why it has them, so it gets those findings of the earlier rounds. */
export function withEarlierFindings(report: Report, earlier: readonly Report[], plan: NewestPlan): Report {
  const own = earlier.filter((other) => legOf(other) === legOf(report));
  const held = Object.keys(heldFor(plan, legOf(report))).map((key) => parseHeldKey(key).name);
  const reasons = [...own, ...earlier].flatMap(heldBackIn).filter(({ subject }) => held.includes(subject));
  const carried = uniqueBy(reasons, ({ subject }) => subject)
    .filter(({ subject }) => !heldBackIn(report).some((item) => item.subject === subject))
    .map((item): Finding => ({
      ...(item.excused ? item : withLead(item, `${item.subject} is held back.`)),
      environments: undefined,
      excused: true,
    }));
  return { ...report, findings: [...carried, ...report.findings] };
}

export interface RoundFacts {
  readonly reports: readonly Report[];
  /** The workflows that were started, and whether all their jobs passed. */
  readonly workflows: readonly string[];
  readonly hasPassed: boolean;
  /** Whether any workflow still watches a job of this name. */
  readonly isWatched: (job: string) => boolean;
}

/** The baselines of legs that no longer exist. A leg that was cancelled, or whose report was lost, does still exist. */
export function goneBaselines(baselines: readonly NamedBaseline[], round: RoundFacts): string[] {
  const { reports, workflows, hasPassed, isWatched } = round;
  const byJob = groupBy(reports, ({ leg }) => leg?.job);
  const parts = reports.flatMap(splitReport).map(({ report }) => report);
  const reported = parts.flatMap(({ project, baseline }) => (baseline ? repositoryPath(project, baseline.file) : []));
  const unsettled = reports.filter(({ advance }) => !advance || advance === 'failed').map(legOf);
  return baselines.flatMap(({ name: path, snapshot: { job } }) => {
    if (!job || reported.includes(path) || (job.workflow && !workflows.includes(job.workflow))) return [];
    if (unsettled.some((leg) => posix.basename(path).startsWith(leg))) return [];
    const legs = byJob.get(job.name);
    const total = legs?.[0].leg?.of;
    // The legs of a called workflow cannot count those of its caller.
    const isCounted = total !== undefined && !Object.keys(job.matrix).some((key) => key.startsWith('called.'));
    const areAllKnown = legs && (isCounted ? unique(legs.map(legOf)).length >= total : hasPassed);
    return (areAllKnown ?? (hasPassed && !isWatched(job.name))) ? path : [];
  });
}
