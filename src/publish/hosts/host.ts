import { isTable } from '../../base/collections.js';
import { messageOf } from '../../base/errors.js';
import { redactUrls, truncate } from '../../base/text.js';
import type { PullHead, PullNumber } from '../../ci/build.js';
import { TransientError } from '../../io/http.js';

/** A comment, note or issue that PyGuard wrote earlier. */
export interface Post {
  readonly id: number;
  readonly body: string;
  readonly url?: string;
}

/** The comments of a pull request, or the open issues of a repository. */
export interface PostList {
  /** The post that starts with the marker and was written with this token's identity. */
  readonly findByMarker: (marker: string) => Promise<Post | undefined>;
  readonly create: (body: string) => Promise<Post>;
  readonly edit: (id: number, body: string) => Promise<Post>;
}

export interface PullRequest extends PostList {
  /** A file as the base branch has it. */
  readonly readBase: (path: string) => Promise<Buffer | undefined>;
}

export interface Host {
  /** The most UTF-8 that a post may hold. */
  readonly postBytes: number;
  readonly pullRequest: (pull: PullNumber) => PullRequest;
  /** The open pull request whose head is still this commit. */
  readonly findPull?: (head: PullHead) => Promise<PullNumber | undefined>;
  /** Without `open`, an edit closes the issue. */
  readonly issues: (title: string, open: boolean) => PostList;
}

/** The host refused a request. The message ends with the remedy. */
export class HostRefusal extends Error {
  constructor(
    message: string,
    readonly status?: number,
  ) {
    super(message);
  }
}

/** Both hosts explain a refusal in the `message` of their reply. */
export function refusalOf(status: number, reply: unknown, remedy: string): HostRefusal {
  const reason =
    isTable(reply) && typeof reply.message === 'string' ? `: ${truncate(redactUrls(reply.message), 200)}` : '';
  return new HostRefusal(`HTTP ${status}${reason}. ${remedy}`, status);
}

/** For a successful reply that something else wrote, such as a proxy's login page. */
export function unexpectedReply(): TransientError {
  return new TransientError('the reply is not the JSON that the API documents');
}

/** The most pages of a list that are read, at 100 items each. */
export const MAX_PAGES = 100;

/** Why a request to the host failed, and what to do about it. */
export function explainHostError(error: unknown): string {
  if (error instanceof TransientError) return `${error.message}. Run the job again once the service answers.`;
  return error instanceof HostRefusal ? error.message : messageOf(error).replace(/\.?$/, '.');
}
