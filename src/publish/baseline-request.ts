// The one pull request that moves the baselines, and its branch.
import pLimit from 'p-limit';
import { compareText } from '../base/collections.js';
import type { Log } from '../base/runtime.js';
import type { BaseCommit } from '../ci/build.js';
import { shortDigest } from '../io/digest.js';
import { advanceTitle, renderAdvance } from '../report/formats/markdown-advance.js';
import type { Report } from '../report/report.js';
import { baselineChanges, summarize } from './baseline-changes.js';
import { type Branch, type BranchState, type Host, HostRefusal, type RequestText } from './hosts/host.js';

export interface OpenRequest {
  readonly url: string | undefined;
  readonly needsReview: boolean;
}

/** The last line of PyGuard's commit: digests of the files before and after it. It shows that nobody has amended it. */
const TRAILER = /^PyGuard-Change: (\w+)\.\.(\w+)\s*$/m;

const digestOf = (files: readonly (readonly [path: string, text: string | undefined])[]): string =>
  shortDigest(JSON.stringify(files));

/** Opens, updates or closes the pull request. Each step looks at what is there, so a run that broke off can be repeated. */
export async function syncBaselineRequest(
  host: Host,
  base: BaseCommit,
  report: Report,
  log: Log,
): Promise<OpenRequest | undefined> {
  const name = [base.branch, report.project, report.environment]
    .filter((part) => part !== '.' && part !== 'default')
    .join('-');
  const branchName = `pyguard/advance-${name.replace(/[^\w.-]+|\.(?=\.|$|lock$)/g, '-')}`;
  const branch = host.branch(branchName, base);
  const changes = await baselineChanges(report, (path) => branch.read(path, base.commit));
  const [state, request] = [await branch.state(), await branch.findRequest()];
  const summary = summarize(report, changes);

  const trailer = state && (await ownTrailer(branch, state));
  if (state?.messages.length && !trailer) {
    if (changes.length) {
      log.warn(
        `Someone else has committed to ${branchName}, so it was left alone. Merge it or delete it to let PyGuard carry on.`,
      );
    }
    return request && { url: request.url, needsReview: true };
  }
  // An environment whose tests failed has not shown that the open proposal is no longer needed.
  if (!changes.length && report.advance === 'failed') return request && { url: request.url, needsReview: true };
  if (!changes.length) {
    if (request) await branch.closeRequest(request.id);
    if (state) await branch.remove();
    return undefined;
  }

  const title = advanceTitle(summary);
  const [before, after] = (['before', 'after'] as const).map((side) =>
    digestOf(changes.map((change) => [change.path, change[side]])),
  );
  const line = `PyGuard-Change: ${before ?? ''}..${after ?? ''}`;
  if (trailer !== line) {
    const files = changes.map((change) => ({
      path: change.path,
      text: change.after,
      isNew: change.before === undefined,
    }));
    await branch.replace(`${title}\n\nThe tests pass with these versions.\n\n${line}\n`, files, state !== undefined);
  }

  const text = { title, body: renderAdvance(summary, host.postBytes) };
  const needsReview = summary.toReview.length > 0;
  if (!request) return { url: await openOrUndo(branch, text), needsReview };
  if (request.body.replaceAll('\r\n', '\n').trim() !== text.body.trim()) await branch.editRequest(request.id, text);
  return { url: request.url, needsReview };
}

/** The trailer of the branch's one commit, if that commit is still as PyGuard made it. */
async function ownTrailer(branch: Branch, { head, messages, paths }: BranchState): Promise<string | undefined> {
  const [trailer, , after] = (messages.length === 1 && TRAILER.exec(messages[0] ?? '')) || [];
  if (!trailer) return undefined;
  const files = await pLimit(8).map(
    paths.toSorted(compareText),
    async (path) => [path, (await branch.read(path, head))?.toString()] as const,
  );
  return digestOf(files) === after ? trailer.trim() : undefined;
}

/** A token can be allowed to push and not to open a pull request. The branch is of no use then. */
async function openOrUndo(branch: Branch, text: RequestText): Promise<string | undefined> {
  try {
    return (await branch.openRequest(text)).url;
  } catch (error) {
    if (error instanceof HostRefusal && error.status !== 409 && error.status !== 422) await branch.remove();
    throw error;
  }
}
