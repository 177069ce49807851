import type { Snapshot } from '../baseline/snapshot-schema.js';
import type { Uses } from '../config/context.js';
import { expandGlob } from '../io/find-files.js';
import type { Project } from '../project/project.js';
import type { Environment } from './environment.js';
import { environmentFromFacts } from './from-facts.js';
import { runnerEnvironment, type RunnerSearch } from './runner-environments.js';
import { type ProbeContext, type RunningProbe, startProbe } from './start-probe.js';
import type { InterpreterTarget } from './target.js';
import { toSnapshot } from './to-snapshot.js';
import { recordVariables } from './variables.js';
import { recordFiles } from './watched-files.js';

export interface Inspection {
  readonly target: InterpreterTarget;
  readonly environment: Environment;
  /** It has no tools and no problems yet. The sections add those. */
  readonly snapshot: Snapshot;
}

/** Waits for the probe, and makes a snapshot of its answer and of the watched files and environment variables. */
export async function inspect(
  context: ProbeContext & RunnerSearch & Uses<never, 'files'>,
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
  const elsewhere = runnerEnvironment(context, project, environment);
  if (elsewhere) {
    const named = { ...context, settings: { ...settings, python: elsewhere.path } };
    const probe = await startProbe(named);
    return inspect(
      named,
      { ...probe, target: { ...probe.target, reason: elsewhere.reason, isTestRunners: true } },
      project,
    );
  }

  const folders = { projectFolder, repositoryFolder, prefix: environment.prefix, home: environment.home };
  const variables = recordVariables(raw.variables ?? context.variables, settings.variables, folders);
  const snapshot = { ...toSnapshot(environment, project, folders), variables, files, tools: {}, problems: [] };
  return { target, environment, snapshot };
}
