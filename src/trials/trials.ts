import { join } from 'node:path';
import { UserError } from '../base/errors.js';
import type { Variables } from '../base/runtime.js';
import type { OtherPython } from '../environment/other-pythons.js';
import { displayPath, realPath } from '../io/paths.js';
import { isFromPython } from '../testing/error-line.js';
import { countTests } from '../testing/failures.js';
import type { Launch, Selection, TestRun } from '../testing/test-run.js';
import type { TestRunner } from '../testing/test-runner.js';
import { INTERPRETER, type PackageSet, packageSetKey } from '../baseline/package-set.js';
import type { Budget } from './budget.js';
import type { ReleaseFiles } from './releases.js';
import { RunTimes } from './run-times.js';
import { createEnvironment } from './scratch-environment.js';
import type { TrialContext } from './trial-context.js';
import { TrialEnvironment } from './trial-environment.js';
import { isUnresolved, type Unresolved, unresolved } from './unresolved.js';

/** What a trial runs. With neither field, that is the whole command. */
export interface Scope {
  readonly launch?: Launch;
  readonly selection?: Selection;
}

export const WHOLE_COMMAND: Scope = {};

export interface Trial {
  readonly packages: PackageSet;
  readonly scope: Scope;
  /** Completes "Run 3, with …" in the log. */
  readonly label: string;
  /** Each attempt is run once, and then remembered. The first is 0. */
  readonly attempt?: number;
  /** It is not made where that would leave no time for the closing run of the whole command. */
  readonly isOptional?: boolean;
  /** Installed packages that are to be fetched anew. */
  readonly refetch?: readonly string[];
}

/** Runs the tests with any set of packages. Trials share the project's folder and ports, so they run one at a time. */
export interface Trials {
  readonly run: (trial: Trial) => Promise<TestRun | Unresolved>;
  /** Takes a run in the inspected environment as the first attempt with its packages. */
  readonly remember: (packages: PackageSet, run: TestRun) => void;
  /** From now on, a set of packages can name this interpreter in place of the environment's. */
  readonly addInterpreter: (other: OtherPython) => void;
  /** The runs of the command so far, the job's own included. */
  readonly count: () => number;
}

export interface TrialOptions {
  readonly runner: TestRunner;
  readonly releases: ReleaseFiles;
  readonly budget: Budget;
  readonly folder: string;
  /** A run that takes longer than this counts as a hang. */
  readonly runSeconds: number;
  readonly beforeTrial: () => void;
}

export function openTrials(context: TrialContext, options: TrialOptions): Trials {
  const { runner, releases, budget, folder } = options;
  const { environment, target } = context.inspection;
  const results = new Map<string, TestRun>();
  const times = new RunTimes(options.runSeconds);
  const interpreters = new Map<string | undefined, OtherPython>();
  const places = new Map<OtherPython | undefined, TrialEnvironment>();
  let placesMade = 0;
  /** A trial environment that the command has installed into. From then on it serves for that alone. */
  let installTarget: TrialEnvironment | undefined;
  let blocked: Unresolved | undefined;
  const isOwn = (name: string): boolean => context.inspection.snapshot.packages[name]?.own === true;

  async function openEnvironment(other: OtherPython | undefined): Promise<TrialEnvironment | Unresolved> {
    const open = places.get(other);
    if (open) return open;
    try {
      const prefix = join(folder, placesMade++ ? `trial-${placesMade}` : 'trial');
      const variables = { ...target.variables, ...other?.variables };
      const python = await createEnvironment(other ?? environment, prefix, { ...target, variables });
      const place = new TrialEnvironment(python, environment, releases.installed());
      places.set(other, place);
      return place;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return unresolved('set-up', error.message);
    }
  }

  function start(place: TrialEnvironment, scope: Scope, variables: Variables | undefined): Promise<TestRun> {
    const { python, prefix, site, hasLinks } = place;
    const trial = {
      python,
      site,
      hasLinks,
      installerPython: (installTarget ?? place).python,
      prefixes: [realPath(environment.prefix), prefix, ...(installTarget ? [installTarget.prefix] : [])],
      metadata: place.metadataBut(isOwn),
      selection: scope.selection,
    };
    const seconds = Math.min(budget.secondsLeft, times.limitFor(scopeKey(scope)));
    const where = { python, isVirtual: true, replaces: environment, installTarget: installTarget?.prefix, variables };
    return runner.run(where, { seconds, trial, launch: scope.launch });
  }

  async function make(trial: Trial): Promise<TestRun | Unresolved> {
    const { packages, scope, isOptional, refetch } = trial;
    const needed = times.estimate(scopeKey(scope));
    const reserved = times.estimate(scopeKey(WHOLE_COMMAND));
    const isReserved = isOptional === true && reserved < budget.secondsLeft;
    if (budget.isSpent || needed + (isReserved ? reserved : 0) > budget.secondsLeft) return budget.ranOut();

    // The installer fetches while the environment is copied.
    const other = interpreters.get(packages[INTERPRETER]?.version);
    const [wanted, place] = await Promise.all([releases.filesOf(packages, refetch), openEnvironment(other)]);
    if (isUnresolved(wanted)) return wanted;
    if (isUnresolved(place)) return place;
    place.swapTo(wanted);
    options.beforeTrial();
    const run = await start(place, scope, other?.variables);
    if (run.abnormalEnd === 'hang' && budget.secondsLeft < 0.05) return budget.ranOut();
    if (place.isIntact(isOwn)) return escapeOf(run, place.prefix) ?? withSessionsOf(run, place.prefix);
    places.delete(other);
    if (installTarget) {
      const advice = 'Install in a step of its own, and give only the tests as `test`.';
      blocked = unresolved('escaped', "The command installs over the trial's packages.", { advice });
      return blocked;
    }
    installTarget = place;
    context.log.note('The command installs packages, so its installer gets an environment of its own.');
    return make(trial);
  }

  return {
    count: () => runner.runs,
    addInterpreter: (other) => void interpreters.set(other.version, other),
    remember(packages, run) {
      results.set(trialKey({ packages, scope: WHOLE_COMMAND }), run);
      times.record(scopeKey(WHOLE_COMMAND), run);
    },
    async run(trial) {
      const run = results.get(trialKey(trial)) ?? blocked ?? (await make(trial));
      if (isUnresolved(run) || results.has(trialKey(trial))) return run;
      results.set(trialKey(trial), run);
      times.record(scopeKey(trial.scope), run);
      context.log.note(`Run ${runner.runs}, with ${trial.label}: ${describeRun(run, trial.scope)}`);
      return run;
    },
  };
}

/** The command may run tests in other environments too. */
function withSessionsOf(run: TestRun, prefix: string): TestRun {
  return { ...run, sessions: run.sessions.filter(({ process }) => process.prefix === prefix) };
}

function scopeKey({ launch, selection }: Scope): string {
  return JSON.stringify([launch?.words, launch?.cwd, selection]);
}

function trialKey({ packages, scope, attempt = 0, refetch }: Omit<Trial, 'label'>): string {
  return JSON.stringify([packageSetKey(packages), scopeKey(scope), attempt, refetch]);
}

/** Whether the tests ran somewhere else than in the trial, as far as the run shows. */
function escapeOf({ sessions, processes, output, passed }: TestRun, prefix: string): Unresolved | undefined {
  const elsewhere = sessions.some(({ process }) => process.prefix === prefix) ? undefined : sessions[0]?.process;
  const inTrial = processes.filter((process) => process.prefix === prefix);
  const wasUsed = sessions.length > 0 || inTrial.some(({ raised, imports }) => raised || imports.includes('traceback'));
  if (!elsewhere && (passed || wasUsed || !isFromPython(output))) return undefined;
  const where = elsewhere
    ? `the tests ran in \`${displayPath(elsewhere.executable)}\``
    : 'it starts a Python that PyGuard cannot follow';
  return unresolved('escaped', `The command did not use the trial's packages: ${where}.`, {
    advice:
      'Let the command find `python` and its tools on `PATH`, or name the environment of the tests with `python`.',
  });
}

function describeRun(run: TestRun, { selection }: Scope): string {
  const { passed = 0, failed = 0 } = countTests(run) ?? {};
  const result = run.passed ? 'passes' : { crash: 'crashes', hang: 'hangs', none: 'fails' }[run.abnormalEnd ?? 'none'];
  const share = failed ? `${failed} of ${passed + failed}` : `${passed}`;
  if (!selection) return result;
  return passed + failed ? `${result} (${share} selected)` : `${result} (loading only)`;
}
