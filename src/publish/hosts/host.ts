import { TransientError } from '../../io/http.js';
import { isTable } from '../../base/collections.js';
import { clip, redactUrls } from '../../base/text.js';

/** A comment, note or issue that PyGuard wrote earlier. */
export interface Post {
  readonly id: number;
  readonly body: string;
  readonly url?: string;
}

/** A repository on a code host. */
export interface Repository {
  readonly host: 'github' | 'gitlab';
  readonly api: string;
  /** `owner/name`, or GitLab's path or id of the project. */
  readonly path: string;
}

/** `base` is the commit that the checkout's changes start from, where the CI system names it. */
export interface PullNumber {
  readonly number: number;
  readonly base?: string;
}

/** What is known of a fork's pull request in a workflow that runs after its own. */
export interface PullHead {
  readonly commit: string;
  readonly repository: string;
  readonly branch: string;
}

/** The comments of a pull request, or the open issues of a repository. */
export interface Board {
  /** The post that starts with the marker and was written with this token's identity. */
  readonly findByMarker: (marker: string) => Promise<Post | undefined>;
  readonly create: (body: string) => Promise<Post>;
  readonly edit: (id: number, body: string) => Promise<Post>;
}

export interface PullRequest extends Board {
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
  readonly issues: (title: string, open: boolean) => Board;
}

/** The host refused a request. The message ends with the remedy. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly status?: number,
  ) {
    super(message);
  }
}

/** Both hosts explain a refusal in the `message` of their reply. */
export function refusalOf(status: number, reply: unknown, remedy: string): Refusal {
  const reason = isTable(reply) && typeof reply.message === 'string' ? `: ${clip(redactUrls(reply.message), 200)}` : '';
  return new Refusal(`HTTP ${status}${reason}. ${remedy}`, status);
}

/** For a successful reply that something else wrote, such as a proxy's login page. */
export function unexpectedReply(): TransientError {
  return new TransientError('the reply is not the JSON that the API documents');
}

/** The most pages of a list that are read, at 100 items each. */
export const MAX_PAGES = 100;
