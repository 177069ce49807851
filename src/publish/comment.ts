import { detectCi } from '../ci/ci-systems.js';
import type { Report } from '../report/report.js';
import { currentBuild } from '../ci/current-build.js';
import { publish } from './pull-request-comment.js';
import type { Session } from '../commands/session.js';

export interface Publication {
  /** The report, with what the pull request accepts or loosens. */
  readonly report: Report;
  readonly commentUrl?: string;
}

/** Comments on the pull request that this build is for, if it is for one. `usual` counts when `comment` is not set. */
export async function commentOn(session: Session, report: Report, usual: 'drift' | 'never'): Promise<Publication> {
  const build = currentBuild(session);
  // After a fork's run the checkout is the default branch, so only merged reports can speak of the pull request.
  if (build.pull && ('number' in build.pull || report.parts)) return publish(session, report, build, usual);
  if (usual === 'never' && !detectCi(session.variables)) {
    session.log.warn(
      'There is no comment, since this is no CI system that PyGuard knows. Name the pull request with --pull-request.',
    );
  }
  return { report };
}
