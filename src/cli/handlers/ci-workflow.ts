// PyGuard's own jobs on GitLab and CircleCI: the daily run, its refresh of the lock, and CircleCI's comment.
import { join } from 'node:path';
import { UserError } from '../../base/errors.js';
import { detectCi, runningBranch } from '../../ci/ci-systems.js';
import { currentBuild } from '../../ci/current-build.js';
import { CIRCLECI_OWN_FILE } from '../../ci/jobs/circleci-job.js';
import { refreshLockOnBranch } from '../../commands/daily-lock.js';
import { runDaily } from '../../commands/daily.js';
import { mergeRun } from '../../commands/merge.js';
import { outputsOf, type PluginResult, publishReport } from '../../commands/plugin.js';
import type { Session } from '../../commands/session.js';
import { programLimits } from '../../config/context.js';
import { readIfFile } from '../../io/files.js';
import { CircleCi } from '../../publish/circleci-pipelines.js';
import { pipelinesOnGitLab } from '../../publish/hosts/gitlab.js';
import type { Pipelines } from '../../publish/pipelines.js';
import { isNewestBranch } from '../../watch/newest-plan.js';

/** Undefined where there was nothing to do. */
export async function runOwnJob(session: Session, mode: 'advance' | 'merge'): Promise<PluginResult | undefined> {
  const isNewest = isNewestBranch(runningBranch(session.variables));
  if (mode === 'merge') {
    const reports = isNewest ? [] : await new CircleCi(programLimits(session)).reportsOf();
    return reports.length ? publishReport(session, mergeRun(session, reports)) : undefined;
  }
  // Neither system tells a schedule's own start from one by hand.
  if (!isNewest) return runDaily(session, pipelinesOf(session), { isAskedFor: false });
  const report = await refreshLockOnBranch(session);
  return { report, outputs: outputsOf(report) };
}

function pipelinesOf(session: Session): Pipelines {
  const network = programLimits(session);
  if (detectCi(session.variables) === 'circleci') {
    return new CircleCi(network).pipelines(readIfFile(join(session.repositoryFolder, CIRCLECI_OWN_FILE)));
  }
  const { repository, base } = currentBuild(session);
  if (repository?.host !== 'gitlab' || !base) {
    throw new UserError('The input `workflow` is for a scheduled job on a branch, on GitHub, GitLab or CircleCI.');
  }
  return pipelinesOnGitLab(repository, base, session.settings.token ?? '', network);
}
