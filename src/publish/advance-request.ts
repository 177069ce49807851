// The one pull request that moves the baselines and the locks.
import type { BaseCommit } from '../ci/build.js';
import type { Uses } from '../config/context.js';
import { advanceTitle, renderAdvance } from '../report/formats/markdown-advance.js';
import type { Report } from '../report/report.js';
import { type AdvanceBranch, commitFor, digestOf, findBranch, hasCommit, isEditedByPerson } from './advance-branch.js';
import { explainHostError, type Host, HostRefusal, type Post, type RequestText } from './hosts/host.js';
import { type ProposalContext, proposalOf } from './proposal.js';
import { type BaseFiles, committedSettings } from './writable-files.js';

export interface OpenRequest {
  readonly url: string | undefined;
  readonly needsReview: boolean;
}

export type RequestContext = ProposalContext & Uses<'log' | 'origins', 'title' | 'labels' | 'reviewers' | 'sign-off'>;

/** It replaces the description, and with it the marker, so that this is not taken for a person's refusal. */
const NO_LONGER_NEEDED = 'PyGuard closed this, since the base branch has all that passes the tests.';

/** Opens, updates or closes the pull request. Each step looks at what is there, so a run that broke off can be repeated. */
export async function syncAdvanceRequest(
  context: RequestContext,
  host: Host,
  base: BaseCommit,
  report: Report,
): Promise<OpenRequest | undefined> {
  const { log } = context;
  const branch = await findBranch(host, base, report);
  const { api, name, state } = branch;
  const baseFiles: BaseFiles = { ...api, read: (path) => api.read(path, base.commit) };
  const { changes, summary } = await proposalOf(context, report, baseFiles);
  const request = await api.findRequest();
  const hasWork = state !== undefined || changes.length > 0;
  const ended = hasWork && !request ? await api.lastEndedRequest() : undefined;

  const isMerged = ended?.isMerged === true && ended.head === state?.head;
  if (!isMerged && (await isEditedByPerson(branch))) {
    const blocked = `committed to ${name}, so it was left alone. Merge it or delete it to let PyGuard continue.`;
    if (changes.length && !request) throw new HostRefusal(`someone else has ${blocked}`);
    if (changes.length) log.warn(`Someone else has ${blocked}`);
    return request && { url: request.url, needsReview: true };
  }
  // An environment whose tests failed has not shown that the open proposal is no longer needed.
  if (!changes.length && report.advance === 'failed') return request && { url: request.url, needsReview: true };
  if (!changes.length) {
    if (request) await api.closeRequest(request.id, NO_LONGER_NEEDED);
    if (state) await api.remove();
    return undefined;
  }

  const marker = `<!-- pyguard proposal ${digestOf(changes, 'after')} -->`;
  if (ended?.body.includes(marker)) {
    log.note(
      `No pull request is opened until there is something new, since ${ended.url ?? 'the last one'} had the same.`,
    );
    return undefined;
  }
  const settings = await requestSettings(context, report, baseFiles);
  const title = settings.title ?? advanceTitle(summary);
  const commit = commitFor(changes, { title, base, signsOff: settings['sign-off'] });
  const isCurrent = hasCommit(branch, commit);
  if (!isCurrent) await api.replace(commit, state !== undefined);

  const text = { title, body: `${renderAdvance(summary, host.postBytes - marker.length - 1)}\n${marker}` };
  const needsReview = summary.toReview.length > 0;
  if (!request) return { url: (await open({ ...context, settings }, branch, text)).url, needsReview };
  if (!isCurrent || request.body.replaceAll('\r\n', '\n').trim() !== text.body) await api.editRequest(request.id, text);
  return { url: request.url, needsReview };
}

/** What this job has not been told comes from the project's settings file. */
async function requestSettings(
  { settings, origins, repositoryFolder }: RequestContext,
  { project }: Report,
  base: BaseFiles,
): Promise<RequestContext['settings']> {
  const { settings: committed } = await committedSettings(repositoryFolder, project, base);
  const names = (['title', 'labels', 'reviewers', 'sign-off'] as const).filter((name) => !origins[name]);
  return { ...settings, ...Object.fromEntries(names.map((name) => [name, committed[name]])) };
}

/** Labels and reviewers are set once, so that what people change later stays. */
async function open({ settings, log }: RequestContext, { api }: AdvanceBranch, text: RequestText): Promise<Post> {
  const request = await api.openRequest(text).catch(async (error: unknown) => {
    // The answer may have been lost after the request was made.
    const made = await api.findRequest();
    if (made) return made;
    // A token can be allowed to push and not to open a pull request. The branch is of no use then.
    if (error instanceof HostRefusal) await api.remove();
    throw error;
  });
  const warnAbout = (setting: string) => (error: unknown) =>
    log.warn(`Could not set the ${setting} of the pull request: ${explainHostError(error)}`);
  const reviewers = settings.reviewers.map((reviewer) => reviewer.replace(/^@/, ''));
  if (settings.labels.length) await api.addLabels(request.id, settings.labels).catch(warnAbout('labels'));
  if (reviewers.length) await api.requestReviews(request.id, reviewers).catch(warnAbout('reviewers'));
  return request;
}
