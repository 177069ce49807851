// A trial whose subject is the install itself.
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { attemptBuild, type BuildAttempt, type BuildRequest } from '../resolver/build-attempt.js';
import { conflictIn, showsBacktracking } from '../resolver/failed-resolution.js';
import type { Installer } from '../resolver/installer.js';
import { resolverFor } from '../resolver/project-installer.js';
import { errorInOutput, quotable } from '../testing/error-line.js';
import { createEnvironment } from './scratch-environment.js';
import type { TrialTools } from './trial-tools.js';

/** Why an install has failed. */
export type InstallFault =
  | { readonly kind: 'build'; readonly name: string; readonly version?: string }
  | { readonly kind: 'conflict' | 'backtracking' | 'other' };

export interface InstallTrial extends Pick<BuildAttempt, 'buildDependencies'> {
  /** With neither of these two, time has run out. */
  readonly fault?: InstallFault;
  /** The Python of the new environment. */
  readonly python?: string;
  readonly error?: string;
}

export interface InstallOrder extends BuildRequest {
  /** It completes "Installing …" in the log. */
  readonly label: string;
  readonly installer: Installer['name'];
  /** A resolver that is still backtracking after this long counts as failed. A build may take longer. */
  readonly resolveSeconds: number;
  /** The one package that is built, where the installer's log does not name it. */
  readonly builds?: string;
  /** The Python of an earlier trial's environment, in place of a new one. */
  readonly into?: string;
}

/** Installs into a new environment. */
export async function runInstallTrial(tools: TrialTools, order: InstallOrder): Promise<InstallTrial> {
  const { context, runner, budget, folder } = tools;
  const { project, inspection, variables, log } = context;
  if (budget.isSpent) return { buildDependencies: {} };
  const scratch = mkdtempSync(join(folder, 'build-'));
  const python =
    order.into ?? (await createEnvironment(inspection.environment, join(scratch, 'environment'), inspection.target));
  const resolver = { ...resolverFor(project, inspection.environment, variables, order.installer), python };
  const seconds = Math.min(order.resolveSeconds, budget.secondsLeft);
  const attempt = await attemptBuild(resolver, order, { folder: scratch, seconds });
  const { installed, isTimedOut, buildDependencies } = attempt;
  const output = runner.mask(attempt.output.join('\n')).split('\n');
  const isBacktracking = showsBacktracking(output, isTimedOut);
  if (isTimedOut && !isBacktracking && budget.secondsLeft > 0) {
    return runInstallTrial(tools, { ...order, resolveSeconds: Infinity });
  }

  log.note(`Installing ${order.label}: ${installed ? 'works' : 'fails'}`);
  if (installed) return { buildDependencies, python };
  if (isTimedOut && (!isBacktracking || seconds < order.resolveSeconds)) return { buildDependencies };
  if (isBacktracking) {
    const error = isTimedOut ? `The resolver was still backtracking after ${seconds} s.` : errorInOutput(output)?.text;
    return { buildDependencies, fault: { kind: 'backtracking' }, error };
  }
  const conflict = conflictIn(output);
  if (conflict) return { buildDependencies, fault: { kind: 'conflict' }, error: quotable(conflict) };
  const failed = order.builds ? { name: order.builds } : attempt.failed;
  return {
    buildDependencies,
    fault: failed ? { kind: 'build', ...failed } : { kind: 'other' },
    error: errorInOutput(output)?.text,
  };
}
