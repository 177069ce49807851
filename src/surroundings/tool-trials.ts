// Trials of one of the job's tools. The command runs as the job runs it, and only that tool comes from a copy.
import { copyFileSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, delimiter, dirname, join, resolve } from 'node:path';
import { UserError } from '../base/errors.js';
import { isCi, type Variables } from '../base/runtime.js';
import { isInside, listFolder, realPath, WINDOWS } from '../io/paths.js';
import type { TrialRequest } from '../testing/observer.js';
import { commandLine, type TestCommand } from '../testing/test-command.js';
import type { TestRun } from '../testing/test-run.js';
import { createEnvironment } from '../trials/scratch-environment.js';
import type { TrialContext } from '../trials/trial-context.js';
import { TrialEnvironment } from '../trials/trial-environment.js';
import { type TrialOptions, TrialSeries } from '../trials/trial-series.js';
import { type Setup, setupKey, type Trial, type TrialOrder, type Trials } from '../trials/trial.js';
import { isUnresolved, type Unresolved, unresolved } from '../trials/unresolved.js';
import type { JobTool } from './job-tools.js';
import { keepingProject, type KeptProject, replacementKeeper } from './kept-project.js';
import { toolLaunches } from './tool-launches.js';

/** The command with the tool's bare name in place of the launcher that would install it. */
export function withoutLauncher(command: TestCommand, { name }: JobTool): TestCommand {
  const given = commandLine(command);
  const launches = toolLaunches(given).filter((launch) => launch.name === name);
  if (command.kind === 'processes' || !launches.length) return command;
  const line = launches.reduce((text, launch) => text.replace(launch.text, name), given);
  return { kind: 'shell', line, cwd: command.cwd, shell: command.kind === 'shell' ? command.shell : undefined };
}

/** A test process that ran on its own would leave the tool out. */
export function withoutLaunches(run: TestRun): TestRun {
  return { ...run, sessions: run.sessions.map((session) => ({ ...session, launch: undefined })) };
}

export class ToolTrials extends TrialSeries {
  readonly reversible: Trials['reversible'] = () => Promise.resolve([]);
  private place?: TrialEnvironment;
  private readonly setups: string[] = [];
  private readonly onReplace: KeptProject['onReplace'];

  /** `locks` are the project's files that an installer may write anew. */
  constructor(
    context: TrialContext,
    options: TrialOptions,
    private readonly tool: JobTool,
    private readonly locks: readonly string[],
  ) {
    super(context, options);
    // Nobody edits the files of a job.
    this.onReplace = isCi(context.variables)
      ? () => undefined
      : replacementKeeper(context.repositoryFolder, context.log);
  }

  protected async attempt(order: TrialOrder): Promise<Trial | Unresolved> {
    const { setup, scope } = order;
    const releases = await this.options.releases.filesOf(setup.packages);
    if (isUnresolved(releases)) return releases;
    const place = await this.openPlace();
    if (isUnresolved(place)) return place;
    place.swapTo(releases);
    const run = await keepingProject(this.kept, () => this.guarded(order, () => this.start(place, order)));
    if (isUnresolved(run)) return run;
    // What one trial of an installer has installed must not be there for the next.
    if (this.tool.kind === 'installer') this.place = undefined;
    else if (!place.isIntact(() => false)) return (this.blocked = unresolved({ cause: 'reinstalls' }));
    return { setup, scope, run: withoutLaunches(run) };
  }

  private async openPlace(): Promise<TrialEnvironment | Unresolved> {
    if (this.place) return this.place;
    const { environment, target } = this.tool.inspection;
    const prefix = join(this.options.folder, 'tool');
    rmSync(prefix, { recursive: true, force: true });
    try {
      const python = await createEnvironment(environment, prefix, target);
      return (this.place = TrialEnvironment.copyOf(python, environment, this.options.releases.installed()));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return unresolved({ cause: 'set-up', detail: error.message });
    }
  }

  private start(place: TrialEnvironment, order: TrialOrder): Promise<TestRun> {
    const { python, prefix, site, hasLinks } = place;
    const { environment } = this.tool.inspection;
    const trial: TrialRequest = {
      ...{ python, site, hasLinks, installerPython: python, metadata: [] },
      prefixes: [realPath(environment.prefix), prefix],
      selection: order.scope.selection,
      keepsOriginals: this.kept.originals,
    };
    const programs = this.programsOf(place);
    return this.options.runner.run(
      { python, isVirtual: true, replaces: environment },
      {
        trial,
        seconds: this.secondsFor(order),
        // A script may start the tool by its path or through its launcher, and only the observer moves it from there.
        insistsOnPythonPath: this.tool.isAlone,
        toolVariables: (ofJob) => ({
          ...(this.tool.kind === 'installer'
            ? this.installingInto(place, order.setup, ofJob)
            : this.workFolders(order.setup)),
          PATH: [...programs, ofJob.PATH ?? ofJob.Path].join(delimiter),
          Path: undefined,
        }),
      },
    );
  }

  /** The tool gets a folder of its own on `PATH`, so that the job's Python stays first. */
  private programsOf({ python }: TrialEnvironment): string[] {
    const { name, kind } = this.tool;
    const [scripts, folder] = [dirname(python), join(this.options.folder, 'programs')];
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder);
    const own = kind === 'hook' ? [] : [name, ...(name === 'uv' ? ['uvx'] : [])];
    for (const file of listFolder(scripts).filter((item) => own.includes(basename(item, '.exe')))) {
      // `uv sync` removes uv from the environment that it fills. A script may look for its Python beside its real place.
      (name === 'uv' || WINDOWS ? copyFileSync : symlinkSync)(join(scripts, file), join(folder, file));
    }
    return kind === 'installer' ? [folder, scripts] : [folder];
  }

  /** Each set-up has environments of its own, which its later trials reuse. */
  private workFolders(setup: Setup): Variables {
    if (!this.setups.includes(setupKey(setup))) this.setups.push(setupKey(setup));
    const folder = join(this.options.folder, `work-${this.setups.indexOf(setupKey(setup))}`);
    return this.tool.kind === 'runner' ? { TOX_WORK_DIR: folder, HATCH_DATA_DIR: folder } : {};
  }

  private installingInto({ python, prefix }: TrialEnvironment, { packages }: Setup, ofJob: Variables): Variables {
    const { name, inspection } = this.tool;
    // The command may begin with an upgrade of pip.
    const constraint = join(this.options.folder, 'installer.txt');
    writeFileSync(constraint, `${name}==${packages[name]?.version ?? ''}\n`);
    return {
      VIRTUAL_ENV: prefix,
      PIP_CONSTRAINT: [ofJob.PIP_CONSTRAINT, constraint].filter(Boolean).join(' '),
      ...(!/\buv +venv\b/.test(commandLine(this.options.runner.command)) && { UV_PROJECT_ENVIRONMENT: prefix }),
      ...(!inspection.environment.venv && ofJob.UV_PYTHON === undefined && { UV_PYTHON: python }),
    };
  }

  private get kept(): KeptProject {
    const { projectFolder, repositoryFolder } = this.context;
    const { name, inspection } = this.tool;
    const work = join(projectFolder, `.${name}`);
    return {
      locks: [...this.locks, 'uv.lock'].map((file) => resolve(projectFolder, file)),
      workFolders:
        ['tox', 'nox'].includes(name) && !isInside(work, realPath(inspection.environment.prefix)) ? [work] : [],
      originals: { of: repositoryFolder, to: join(this.options.folder, 'originals') },
      onReplace: this.onReplace,
    };
  }
}
