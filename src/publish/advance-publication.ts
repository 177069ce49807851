import { detectCi } from '../ci/ci-systems.js';
import { currentBuild } from '../ci/current-build.js';
import type { Uses } from '../config/context.js';
import type { Outputs } from '../config/plugin-interface.js';
import { withRetries } from '../io/http.js';
import type { Report } from '../report/report.js';
import { type OpenRequest, syncBaselineRequest } from './baseline-request.js';
import { type HostContext, openHost } from './hosts/host-table.js';
import { explainHostError } from './hosts/host.js';
import { keepIssue } from './tracking-issue.js';

type AdvanceContext = HostContext & Uses<'log' | 'origins', 'pull-request' | 'publish' | 'issue'>;

/** In CI, keeps the pull request and the tracking issue of `advance` up to date. No failure of the host changes the verdict. */
export async function publishAdvance(context: AdvanceContext, report: Report): Promise<Outputs> {
  const { settings, variables, origins, log } = context;
  if (!settings.publish || !detectCi(variables)) return {};
  const build = currentBuild(context);
  // A pull request's reports, a fork's above all, must never become a commit.
  const base = (build.pull ?? build.queued) ? undefined : build.base;
  if (!base) {
    log.warn(
      'No pull request is opened for the baseline, since this build is not one of a branch. Run advance on a schedule.',
    );
    return {};
  }

  let request: OpenRequest | undefined;
  try {
    const host = await openHost(context, build);
    request = await withRetries(() => syncBaselineRequest(host, base, report, log));
    if (request?.url) log.note(`The pull request for the baseline is ${request.url}.`);
  } catch (error) {
    log.warn(
      `Could not open the pull request for the baseline: ${explainHostError(error)} The verdict is not affected.`,
    );
  }

  // A culprit would otherwise go unheard of, where nothing else has moved.
  const hasCulprit = report.findings.some(({ rule }) => rule === 'culprit');
  const open = hasCulprit || report.advance === 'failed';
  const create = settings.issue ? open : hasCulprit && !request;
  const issueUrl =
    settings.issue || !origins.issue ? await keepIssue(context, build, report, { open, create }) : undefined;
  return {
    'pull-request-url': request?.url ?? '',
    'needs-review': request?.needsReview ?? false,
    'comment-url': issueUrl ?? '',
  };
}
