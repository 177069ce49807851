// A trial whose subject is the install itself.
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { attemptBuild, type BuildAttempt, type BuildRequest } from '../resolver/build-attempt.js';
import { resolverFor } from '../resolver/project-installer.js';
import { errorInOutput } from '../testing/error-line.js';
import { createEnvironment } from './scratch-environment.js';
import type { TrialTools } from './trial-tools.js';

export interface InstallTrial extends Omit<BuildAttempt, 'output' | 'installed'> {
  /** `same-failure` is a package that does not build, and `other-failure` an install that did not get that far. */
  readonly outcome: 'pass' | 'same-failure' | 'other-failure' | 'unresolved';
  readonly error?: string;
  /** The Python of the new environment. */
  readonly python?: string;
}

/** Installs into a new environment. `label` completes "Installing …" in the log. */
export async function runInstallTrial(
  { context, runner, budget, folder }: TrialTools,
  request: BuildRequest,
  label: string,
): Promise<InstallTrial> {
  const { project, inspection, variables, log } = context;
  if (budget.isSpent) return { outcome: 'unresolved', buildDependencies: {} };
  const scratch = mkdtempSync(join(folder, 'build-'));
  const python = await createEnvironment(inspection.environment, join(scratch, 'environment'), inspection.target);
  const resolver = { ...resolverFor(project, inspection.environment, variables), python };
  const { installed, output, ...attempt } = await attemptBuild(resolver, request, {
    folder: scratch,
    seconds: budget.secondsLeft,
  });
  log.note(`Installing ${label}: ${installed ? 'works' : 'fails'}`);
  if (installed) return { ...attempt, outcome: 'pass', python };
  if (!budget.secondsLeft) return { ...attempt, outcome: 'unresolved' };
  const error = errorInOutput(runner.mask(output.join('\n')).split('\n'))?.text;
  return { ...attempt, outcome: attempt.failed ? 'same-failure' : 'other-failure', error };
}
