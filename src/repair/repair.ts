// From each culprit to what a person needs to mend it: where it breaks, what has changed, and what its authors say.
import { uniqueBy } from '../base/collections.js';
import { dependencyGraph } from '../baseline/dependency-graph.js';
import { isWhole } from '../diagnosis/checker/claims.js';
import type { Goal, Problem } from '../diagnosis/problem.js';
import { type Files, mentioning, sourcesIn } from '../diagnosis/release-text.js';
import type { Culprit, Verdict } from '../diagnosis/verdict.js';
import type { InterfaceChange, Quote, Site } from '../report/finding.js';
import { isSkip } from '../testing/failures.js';
import type { Trial } from '../trials/trial.js';
import { isUnresolved } from '../trials/unresolved.js';
import { type Blockers, findBlockers } from './blockers.js';
import { entryAbout } from './changelog.js';
import { CodeOwners, isTestFile } from './code-owners.js';
import type { RepairTools } from './repair-tools.js';
import { breakOf, breaksOf, callersOf, sitesOf, withOtherUses } from './sites.js';
import { breaksOnlyTests, type BrokenBy } from './tests-only.js';
import type { UpgradeCase } from './upgrade-search.js';
import type { Upgrade } from './upgrade.js';
import { warningQuotes } from './warning-quotes.js';
import { tracesOf } from './warning-text.js';
import { findWayForward, type WayForward } from './way-forward.js';
import type { FoundChange, TwoReleases } from './what-changed.js';

export interface Repair {
  readonly sites: readonly Site[];
  readonly changes: readonly InterfaceChange[];
  readonly quotes: readonly Quote[];
  readonly testsOnly: boolean;
  /** Why the source distribution of the bad release could not be read. */
  readonly changelogProblem?: string;
}

export interface Repairs {
  readonly byCulprit: ReadonlyMap<Culprit, Repair>;
  readonly upgrades: readonly Upgrade[];
  readonly wayForward?: WayForward;
  readonly blockers?: Blockers;
}

export const NO_REPAIRS: Repairs = { byCulprit: new Map(), upgrades: [] };

const NO_RELEASES: TwoReleases = { good: [], bad: [], dropped: new Map() };

const MOST_SITES = 50;
const MOST_CHANGELOG_QUOTES = 2;
/** A quotation is worth a further run of the whole command only where that is this quick. */
const QUICK_RUN_SECONDS = 5;

export async function findRepairs(
  tools: RepairTools,
  problem: Problem,
  verdict: Verdict,
  goal: Goal,
): Promise<Repairs> {
  const owners = new CodeOwners(tools.code, problem.present, problem.modules);
  const byCulprit = new Map<Culprit, Repair>();
  const callers = new Map<Culprit, string[]>();
  for (const culprit of verdict.culprits.filter((item) => !isSkip(item))) {
    const releases = await twoReleasesOf(tools, culprit);
    const breaks = breaksOf(culprit, verdict, owners, releases);
    byCulprit.set(culprit, await repairOf(tools, { culprit, breaks, owners, releases }));
    callers.set(culprit, callersOf(breaks, culprit, owners));
  }
  const locate: UpgradeCase['locate'] = (error, culprit) => {
    const found = breakOf(error, culprit, owners, NO_RELEASES);
    return {
      callers: callersOf([found], culprit, owners),
      inCaller: found.callers[0],
      inProject: found.inProject.at(-1),
    };
  };
  const given = { problem, verdict, locate };
  const wayForward = await findWayForward(tools, { ...given, callers, goal: tools.releases.conda ? {} : goal });
  const blockers = goal.beforeTheMove && (await findBlockers(tools, given, goal.beforeTheMove, wayForward));
  // Where more had to be done, the blockers have the upgrades.
  const isEnough = !blockers || blockers.upgrades === wayForward?.upgrades;
  return { byCulprit, wayForward, blockers, upgrades: isEnough ? (wayForward?.upgrades ?? []) : [] };
}

async function twoReleasesOf({ releases }: RepairTools, culprit: Culprit): Promise<TwoReleases> {
  const { name, factor, goodSetup, badSetup, drops } = culprit;
  if (factor !== 'package' || !culprit.good || !culprit.bad || !goodSetup || !badSetup) return NO_RELEASES;
  const required = dependencyGraph(goodSetup.packages).get(name) ?? [];
  const dropped = new Map<string, Files>();
  for (const other of drops.filter((item) => required.some((edge) => edge.name === item))) {
    dropped.set(other, await releases.sourcesOf(goodSetup.packages, [other]));
  }
  const good = await releases.sourcesOf(goodSetup.packages, [name]);
  const bad = await releases.sourcesOf(badSetup.packages, [name]);
  // Without the bad release's files, everything would seem to be gone.
  return { good: bad.length ? good : [], bad, dropped };
}

async function repairOf(tools: RepairTools, broken: BrokenBy): Promise<Repair> {
  const { culprit, breaks, owners } = broken;
  const changes = uniqueBy(
    breaks.flatMap(({ change }) => change ?? []),
    ({ name, of }) => `${name} ${of ?? ''}`,
  );
  const others = await otherUses(tools, changes, owners.modules.get(culprit.name) ?? []);
  const all = withOtherUses(sitesOf(breaks), others);
  const sites = all.slice(0, MOST_SITES);
  const [ofWarnings, { quotes, problem }] = await Promise.all([
    quoteWarnings(tools, broken, sites, changes),
    // A conda package has no source distribution, and its name may mean another project on the index.
    quoteChangelog(tools, culprit, tools.releases.conda?.has(culprit.name) ? [] : changes),
  ]);
  return {
    sites,
    changes: changes.map((change) => ({ kind: change.kind, name: change.name, to: change.to, of: change.of })),
    quotes: [...ofWarnings, ...quotes],
    testsOnly: await breaksOnlyTests(tools, broken, all),
    changelogProblem: problem,
  };
}

/** The uses that the first error hid, or that no test reaches. */
async function otherUses(
  { code }: RepairTools,
  all: readonly FoundChange[],
  modules: readonly string[],
): Promise<Site[]> {
  const changes = all.filter(({ kind }) => kind !== 'parameter-required' && kind !== 'requirement-dropped');
  const uses = changes.length ? await code.usesOf(changes, modules) : [];
  return uses
    .map(({ file, line, change }): Site => ({
      file,
      line,
      isTest: isTestFile(file),
      untested: true,
      uses: changes[change]?.name,
    }))
    .sort((a, b) => Number(a.isTest) - Number(b.isTest));
}

/** The trials so far have shown what passes the tests' filters. One more is made only where a warning is to be expected. */
async function quoteWarnings(
  { trials }: RepairTools,
  { culprit, owners, releases }: BrokenBy,
  sites: readonly Site[],
  [change]: readonly FoundChange[],
): Promise<Quote[]> {
  const known = warningQuotes(culprit, sites, trials.history, owners);
  const { goodSetup: setup, witness } = culprit;
  if (known.length || !sites.length || !change || !setup) return known;
  const isSlow = (trial: Trial): boolean => isWhole(trial) && trial.run.seconds > QUICK_RUN_SECONDS;
  if (!witness.scope.selection && trials.history.some(isSlow)) return [];
  const name = change.name.replace(/.*\./, '');
  if (!tracesOf(name, mentioning(name, sourcesIn(releases.good)), false).nearby.has(name)) return [];
  const trial = await trials.run({ setup, scope: witness.scope, reportsFilteredWarnings: true });
  return isUnresolved(trial) ? [] : warningQuotes(culprit, sites, [trial], owners);
}

async function quoteChangelog(
  { changelogOf }: RepairTools,
  { name, bad: version }: Culprit,
  changes: readonly InterfaceChange[],
): Promise<{ quotes: Quote[]; problem?: string }> {
  if (!version || !changes.length) return { quotes: [] };
  const { sections, problem } = await changelogOf(name, version);
  const entries = uniqueBy(
    changes.flatMap((change) => entryAbout(change, sections) ?? []),
    ({ text }) => text,
  );
  return {
    quotes: entries.slice(0, MOST_CHANGELOG_QUOTES).map((entry) => ({ source: 'changelog', version, ...entry })),
    problem,
  };
}
