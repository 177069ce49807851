import type { Snapshot } from '../baseline/snapshot-schema.js';
import type { Uses } from '../config/context.js';
import { expandGlob } from '../io/find-files.js';
import type { Project } from '../project/project.js';
import type { Environment } from './environment.js';
import { environmentFromFacts } from './from-facts.js';
import { runnerEnvironment, type RunnerSearch } from './runner-environments.js';
import { type ProbeContext, type RunningProbe, startProbeAt } from './start-probe.js';
import type { InterpreterTarget } from './target.js';
import { toSnapshot } from './to-snapshot.js';
import { runnerConfigurations, unreadLists } from './unread-lists.js';
import { recordVariables } from './variables.js';
import { recordFiles } from './watched-files.js';

export interface Inspection {
  readonly target: InterpreterTarget;
  readonly environment: Environment;
  /** It has no tools and no problems yet. The sections add those. */
  readonly snapshot: Snapshot;
  /** For a runner's environment: the runner's configuration files, and the requirements files that they do not lead to. */
  readonly runnerFiles?: readonly string[];
  readonly unreadLists?: readonly string[];
}

export type InspectionContext = ProbeContext & RunnerSearch & Uses<never, 'files'>;

/** Inspects the probed environment, or a test runner's where that is the one that has the project. */
export async function inspect(context: InspectionContext, probe: RunningProbe, project: Project): Promise<Inspection> {
  const inspection = await inspectProbed(context, probe, project);
  const ofRunner = runnerEnvironment(context, project, inspection.environment);
  return ofRunner === undefined ? inspection : inspectRunnerEnvironment(context, ofRunner, project);
}

export async function inspectRunnerEnvironment(
  context: InspectionContext,
  folder: string,
  project: Project,
): Promise<Inspection> {
  const probe = await startProbeAt(context, { path: folder, reason: "the test runner's environment" });
  return inspectProbed(context, { ...probe, target: { ...probe.target, isMadeByRunner: true } }, project);
}

/** Waits for the probe, and makes a snapshot of its answer and of the watched files and environment variables. */
export async function inspectProbed(
  context: InspectionContext,
  { target, facts }: RunningProbe,
  project: Project,
): Promise<Inspection> {
  const { settings, projectFolder, repositoryFolder } = context;
  const files = recordFiles(settings.files, projectFolder, repositoryFolder);
  const raw = await facts;
  const unmatched = settings.files.filter((pattern) => !expandGlob(projectFolder, pattern).length);
  const probed = environmentFromFacts(raw);
  const environment = {
    ...probed,
    warnings: [...probed.warnings, ...unmatched.map((pattern) => `\`${pattern}\` under \`files\` matches no file.`)],
  };
  const folders = { projectFolder, repositoryFolder, prefix: environment.prefix, home: environment.home };
  const variables = recordVariables(raw.variables ?? context.variables, settings.variables, folders);
  const snapshot = { ...toSnapshot(environment, project, folders), variables, files, tools: {}, problems: [] };
  const runnerFiles = target.remote ? [] : runnerConfigurations(context, environment.prefix);
  return { target, environment, snapshot, runnerFiles, unreadLists: unreadLists(project, projectFolder, runnerFiles) };
}
