// Makes trials: has each factor prepare its part, runs the tests in a copy of the environment, and checks that they used it.
import { join } from 'node:path';
import { UserError } from '../base/errors.js';
import type { Variables } from '../base/runtime.js';
import { type PackageSet, withVersions } from '../baseline/package-set.js';
import { onPython, type OtherPython } from '../environment/other-pythons.js';
import { displayPath, realPath } from '../io/paths.js';
import { compareVersionTexts } from '../packaging/version.js';
import { isFromPython } from '../testing/error-line.js';
import type { TrialRequest } from '../testing/observer.js';
import type { Launch, TestRun } from '../testing/test-run.js';
import type { CondaPlace } from './conda/conda-prefix.js';
import { FACTORS } from './factors/factor-table.js';
import type { Factor, Preparation } from './factors/factor.js';
import { installTime, outsideInputsOf } from './outside-inputs.js';
import { createEnvironment } from './scratch-environment.js';
import { TrialEnvironment } from './trial-environment.js';
import { TrialSeries } from './trial-series.js';
import { type Setup, setupKey, type Trial, type TrialOrder, type Trials } from './trial.js';
import { isUnresolved, type Unresolved, unresolved } from './unresolved.js';

const CONDA_LAUNCHER = /\b(?:pixi|conda|mamba|micromamba)(?: +-\S+)* +(?:r|run|activate)\b/;

export class RealTrials extends TrialSeries {
  private readonly factors: readonly Factor[] = FACTORS.map((open) => open(this.context, this.options.releases));
  private readonly places = new Map<OtherPython | CondaPlace | undefined, TrialEnvironment>();
  private placesMade = 0;
  /** A trial environment that the command has installed into. From then on it serves for that alone. */
  private installTarget?: TrialEnvironment;
  /** The test process that stands for a command which cannot run twice. */
  private standIn?: Launch;
  /** The command starts a Python by its path, which only the observer can move into a trial. */
  private insistsOnPythonPath = false;

  readonly reversible: Trials['reversible'] = async (baseline, changes) =>
    (await Promise.all(this.factors.map(async (factor) => factor.reversible(baseline, changes)))).flat();

  private readonly isOwn = (name: string): boolean => this.context.inspection.snapshot.packages[name]?.own === true;

  protected async attempt(order: TrialOrder): Promise<Trial | Unresolved> {
    const trial = await this.make(order);
    return !isUnresolved(trial) && (await this.cannotRunTwice(trial)) ? this.make(order) : trial;
  }

  /** A command that ran tests at first, and now stops before them with the same packages, has tripped over its own first run. */
  private async cannotRunTwice({ setup, scope, run }: Trial): Promise<boolean> {
    const [first] = this.history;
    const [session, ...others] = first?.run.sessions ?? [];
    const stopsEarly = ({ passed, sessions }: TestRun): boolean => !passed && !sessions.length;
    if (!first || !session?.launch || others.length || scope.launch || this.standIn || !stopsEarly(run)) return false;
    const again = setupKey(setup) === setupKey(first.setup) ? { run } : await this.make({ setup: first.setup, scope });
    if (isUnresolved(again) || !stopsEarly(again.run)) return false;
    this.standIn = session.launch;
    this.context.log.note(
      'The command does not get to its tests a second time, so trials start the test process alone.',
    );
    return true;
  }

  private async make(order: TrialOrder): Promise<Trial | Unresolved> {
    const { setup, scope, watchesInputs } = order;
    const { releases, runner } = this.options;
    // The installer fetches while the usual environment is copied.
    const [prepared] = await Promise.all([this.prepare(setup), releases.conda ?? this.placeFor({})]);
    if (isUnresolved(prepared)) return prepared;
    const place = await this.placeFor(prepared);
    if (isUnresolved(place)) return place;
    place.swapTo(prepared.releases ?? releases.installed());
    const run = await this.guarded(order, () => this.start(place, order, prepared.variables));
    if (isUnresolved(run)) return run;
    if (!place.isIntact(this.isOwn)) {
      this.places.delete(prepared.interpreter);
      return this.giveToInstaller(place) ?? this.make(order);
    }
    const escape = escapeOf(run, place.prefix);
    const isUnused = run.processes.every(({ prefix }) => prefix !== place.prefix);
    if (isUnused && runner.hasWithheldPythonPath) {
      this.insistsOnPythonPath = true;
      return this.make(order);
    }
    if (escape) return escape;
    // Such a launcher finds the programs of the job's own environment, and only a Python is moved from there.
    if (isUnused && place.isConda && CONDA_LAUNCHER.test(runner.display)) return unresolved({ cause: 'escaped' });
    const own = [...releases.installed()].flatMap(([name, release]) => (this.isOwn(name) ? release : []));
    const versions = place.versions();
    return {
      setup: prepared.substitutes ? setup : { ...setup, packages: asInstalled(setup.packages, versions) },
      substitutes: prepared.substitutes?.map((name) => [name, versions.get(name) ?? '']),
      scope,
      // The command may run tests in other environments too.
      run: { ...run, sessions: run.sessions.filter(({ process }) => process.prefix === place.prefix) },
      outsideInputs: watchesInputs ? await outsideInputsOf(run, place.prefix, own, this.context) : undefined,
      isStandIn: this.standIn && !scope.launch ? true : undefined,
      isUnused: isUnused || undefined,
    };
  }

  private async prepare(setup: Setup): Promise<Preparation | Unresolved> {
    let all: Preparation = {};
    for (const factor of this.factors) {
      const part = await factor.prepare(setup, all);
      if (isUnresolved(part)) return part;
      all = { ...all, ...part, variables: { ...all.variables, ...part.variables } };
    }
    return all;
  }

  private async placeFor({ interpreter: other, conda }: Preparation): Promise<TrialEnvironment | Unresolved> {
    const { environment, target } = this.context.inspection;
    const installed = this.options.releases.installed();
    if (conda && !this.places.has(conda)) {
      this.places.set(conda, TrialEnvironment.overConda(conda, environment, installed));
    }
    const open = this.places.get(conda ?? other);
    if (open) return open;
    try {
      const prefix = join(this.options.folder, this.placesMade++ ? `trial-${this.placesMade}` : 'trial');
      const variables = { ...target.variables, ...other?.variables };
      const python = await createEnvironment(other ?? environment, prefix, { ...target, variables });
      const place = TrialEnvironment.copyOf(python, other ? onPython(environment, other) : environment, installed);
      this.places.set(other, place);
      return place;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return unresolved({ cause: 'set-up', detail: error.message });
    }
  }

  private start(place: TrialEnvironment, order: TrialOrder, variables?: Variables): Promise<TestRun> {
    const { scope, watchesInputs, reportsFilteredWarnings, isFirstRun } = order;
    const { installTarget, times, options, insistsOnPythonPath } = this;
    const { environment } = this.context.inspection;
    const { python, prefix, site, hasLinks } = place;
    const trial: TrialRequest = {
      python,
      site,
      hasLinks,
      installerPython: (installTarget ?? place).python,
      prefixes: [realPath(environment.prefix), prefix, ...(installTarget ? [installTarget.prefix] : [])],
      metadata: place.metadataBut(this.isOwn),
      selection: scope.selection,
      reportsFilteredWarnings,
      inputsBetween: watchesInputs ? [installTime(environment), Date.now() / 1000] : undefined,
    };
    const where = {
      python,
      isVirtual: !place.isConda,
      replaces: environment,
      installTarget: installTarget?.prefix,
      variables,
    };
    const launch = scope.launch ?? this.standIn;
    return options.runner.run(where, {
      seconds: this.secondsFor(order),
      exitSeconds: times.exitSeconds,
      trial,
      launch,
      isFirstRun,
      insistsOnPythonPath,
    });
  }

  /** The command has installed over a trial's packages. Where it does so although it has its own place, no trial can work. */
  private giveToInstaller(place: TrialEnvironment): Unresolved | undefined {
    if (this.installTarget ?? place.isConda) this.blocked = unresolved({ cause: 'reinstalls' });
    else this.context.log.note('The command installs packages, so its installer gets an environment of its own.');
    this.installTarget ??= place;
    return this.blocked;
  }
}

/** An installer can answer `==2.1` with `2.1+cpu`. */
function asInstalled(packages: PackageSet, versions: ReadonlyMap<string, string>): PackageSet {
  return withVersions(
    packages,
    [...versions].filter(([name, version]) => {
      const asked = packages[name]?.version;
      return asked !== undefined && !packages[name]?.source && compareVersionTexts(asked, version) !== 0;
    }),
  );
}

/** Whether the tests ran somewhere else than in the trial, as far as the run shows. */
function escapeOf({ sessions, processes, output, passed }: TestRun, prefix: string): Unresolved | undefined {
  const elsewhere = sessions.some(({ process }) => process.prefix === prefix) ? undefined : sessions[0]?.process;
  const inTrial = processes.filter((process) => process.prefix === prefix);
  const wasUsed = sessions.length > 0 || inTrial.some(({ raised, imports }) => raised || imports.includes('traceback'));
  if (!elsewhere && (passed || wasUsed || !isFromPython(output))) return undefined;
  return unresolved({ cause: 'escaped', python: elsewhere && displayPath(elsewhere.executable) });
}
