import { readEvent, workflowRepository } from '../hosts/github-event.js';
import type { Report } from '../model/report.js';
import type { Publication } from './publish.js';
import { limitsOf, type Session } from './session.js';

/** Comments on the pull request that this build is for, if it is for one. `usual` counts when `comment` is not set. */
export async function commentOn(session: Session, report: Report, usual: 'drift' | 'never'): Promise<Publication> {
  const where = workflowRepository(session.variables, session.settings.token);
  const pull = readEvent(session.variables).pull_request;
  if (!where || !pull) return { report };
  const [{ gitHubPullRequest }, { publish }] = await Promise.all([
    import('../hosts/github.js'),
    import('./publish.js'),
  ]);
  return publish(
    session,
    report,
    gitHubPullRequest({ ...where, number: pull.number, base: pull.base?.sha }, limitsOf(session)),
    usual,
  );
}
