// From the first run of the tests to their part of the report. It touches the machine only through what it is given.
import type { PackageSet } from '../baseline/package-set.js';
import { diagnose, problemOf, type Question } from '../diagnosis/diagnose.js';
import { hollowPass } from '../diagnosis/no-evidence.js';
import type { Goal, Problem } from '../diagnosis/problem.js';
import { packagesOfModules } from '../diagnosis/search/suspects.js';
import { type Doubt, failsWithBaseline, type NoEvidence, type Verdict, withoutSearch } from '../diagnosis/verdict.js';
import { findNewDeprecations } from '../repair/new-deprecations.js';
import type { RepairSources, RepairTools } from '../repair/repair-tools.js';
import { findRepairs, NO_REPAIRS } from '../repair/repair.js';
import type { WayForward } from '../repair/way-forward.js';
import type { Finding } from '../report/finding.js';
import { failuresOf } from '../testing/failures.js';
import { countsOf } from '../testing/frameworks/framework-table.js';
import type { TestRun } from '../testing/test-run.js';
import { isNightly } from '../trials/release-list.js';
import type { Releases } from '../trials/releases.js';
import type { SearchTools, Trial } from '../trials/trial.js';
import { deprecationFinding } from '../wording/advance-findings.js';
import type { WordingFacts } from '../wording/facts.js';
import { reportNoEvidence, reportVerdict, type TestReport } from '../wording/test-report.js';

/** One environment's first run, and all that is known about it. */
export interface TestCase {
  /** Without it, a trial finds out whether the command fails at all. */
  readonly run?: TestRun;
  /** The check's findings. */
  readonly findings: readonly Finding[];
  readonly facts: WordingFacts;
  readonly search: Pick<Question, 'command' | 'exactPin' | 'leftOver' | 'rerun' | 'rewritten'>;
  readonly allowsVerified: boolean;
  /** Set where the run was not in the inspected environment. */
  readonly elsewhere?: NoEvidence;
  /** It is asked only for failures that no trial explains. */
  readonly lookAround?: (verdict: Verdict) => Promise<Partial<WordingFacts>>;
}

export interface Tested extends TestReport {
  /** Where the command passed and that shows nothing, there is no verdict. */
  readonly verdict?: Verdict;
  readonly noEvidence?: NoEvidence;
  readonly wayForward?: WayForward;
  /** The warnings that the upgrades of a run have brought. Finding them can take downloads, so it is done on demand. */
  readonly deprecationsIn?: (trial: Trial) => Promise<Finding[]>;
}

export async function judgeTests(tools: SearchTools & RepairSources, testCase: TestCase, goal: Goal): Promise<Tested> {
  const { run, findings, facts, allowsVerified } = testCase;
  const noEvidence = run?.passed ? (testCase.elsewhere ?? hollowPass(run)) : undefined;
  if (run && noEvidence) return { ...reportNoEvidence(noEvidence, run, findings), noEvidence };

  const { verdict, problem } = await reachVerdict(tools, testCase, {
    ...goal,
    onRemovedDefinition: ({ name, limit, good }) => void (limit && !good?.conda && tools.changelogOf(name, limit)),
  });
  const repairTools: RepairTools = { ...tools, places: facts.places, project: facts.project };
  const repairs = problem ? await findRepairs(repairTools, problem, verdict, goal) : NO_REPAIRS;
  const observed = verdict.closing?.run ?? run;
  const modules = observed?.sessions.length ? observed.processes.flatMap(({ imports }) => imports) : undefined;
  const imported = modules && problem && packagesOfModules(modules, problem.modules);
  const goneNightlies = await findGoneNightlies(tools.releases, verdict, facts.present.packages);
  const around = verdict.failures.some(failsWithBaseline) ? await testCase.lookAround?.(verdict) : undefined;
  return {
    ...reportVerdict(verdict, run, findings, { ...facts, ...around, allowsVerified, imported, goneNightlies, repairs }),
    verdict,
    wayForward: repairs.wayForward,
    deprecationsIn:
      problem && (async (trial) => (await findNewDeprecations(repairTools, problem, trial)).map(deprecationFinding)),
  };
}

async function reachVerdict(
  tools: SearchTools,
  { run, facts, search, elsewhere }: TestCase,
  goal: Goal,
): Promise<{ verdict: Verdict; problem?: Problem }> {
  const { baseline, present, changes } = facts;
  // That a formatter has stopped the command says more than that the tests never began.
  const away =
    elsewhere && search.rewritten?.length ? { kind: 'rewrote' as const, files: search.rewritten } : elsewhere;
  const doubt: Doubt | undefined = baseline ? away : { kind: 'no-baseline' };
  if (run && !run.passed && doubt) {
    const failures = failuresOf(run.isHandedOver ? { ...run, loggedFailures: undefined } : run);
    return { verdict: withoutSearch(failures, doubt, present.packages) };
  }
  const question = { ...search, baseline: baseline ?? present, present, changes };
  const problem = await problemOf(
    tools,
    question,
    !run?.passed || Boolean(countsOf(run)?.skipped && tools.releases.openConda),
  );
  return { problem, verdict: await diagnose(tools, problem, run, goal) };
}

/** Indexes of nightly builds keep only the last few. */
async function findGoneNightlies(releases: Releases, { culprits }: Verdict, present: PackageSet): Promise<string[]> {
  const gone: string[] = [];
  for (const { name } of culprits) {
    const version = present[name]?.version ?? '';
    if (isNightly(version) && (await releases.isGone(name, version))) gone.push(name);
  }
  return gone;
}
