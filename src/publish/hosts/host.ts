import { isTable } from '../../base/collections.js';
import { messageOf } from '../../base/errors.js';
import { truncate } from '../../base/text.js';
import { redactUrls } from '../../base/urls.js';
import type { BaseCommit, PullHead, PullNumber } from '../../ci/build.js';
import { TransientError } from '../../io/http.js';
import type { Commit } from '../../project/git.js';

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

/** What a branch has that its base has not. */
export interface BranchState {
  readonly head: string;
  readonly messages: readonly string[];
  readonly paths: readonly string[];
}

export interface FileToCommit {
  readonly path: string;
  /** Without it, the file is removed. */
  readonly text: string | undefined;
  readonly isNew: boolean;
}

export interface RequestText {
  readonly title: string;
  readonly body: string;
}

export interface NewCommit {
  /** It ends with its trailers. */
  readonly message: string;
  readonly files: readonly FileToCommit[];
  /** Adds a `Signed-off-by` trailer for the token's identity, which is the commit's author. */
  readonly signsOff: boolean;
}

/** A pull request that was merged or closed. */
export interface EndedRequest extends Post {
  readonly isMerged: boolean;
  /** The last commit that it had. */
  readonly head: string;
}

export function withSignOff(message: string, { name, email }: { name: string; email: string }): string {
  return `${message.trimEnd()}\nSigned-off-by: ${name} <${email}>\n`;
}

/** A branch that PyGuard keeps on top of a base commit, and its pull request into the base's branch. */
export interface Branch {
  /** Any file of the repository, at any commit. */
  readonly read: (path: string, commit: string) => Promise<Buffer | undefined>;
  /** Whether the base commit has a file, and not a folder, at this path. */
  readonly isFile: (path: string) => Promise<boolean>;
  /** Undefined when there is no such branch. */
  readonly head: () => Promise<string | undefined>;
  readonly state: (head: string) => Promise<BranchState>;
  /** Makes it the base commit and one more, in a single step. */
  readonly replace: (commit: NewCommit, exists: boolean) => Promise<void>;
  readonly remove: () => Promise<unknown>;
  readonly findRequest: () => Promise<Post | undefined>;
  readonly lastEndedRequest: () => Promise<EndedRequest | undefined>;
  readonly openRequest: (text: RequestText) => Promise<Post>;
  readonly editRequest: (id: number, text: RequestText) => Promise<unknown>;
  readonly closeRequest: (id: number, body: string) => Promise<unknown>;
  readonly addLabels: (id: number, labels: readonly string[]) => Promise<unknown>;
  readonly requestReviews: (id: number, reviewers: readonly string[]) => Promise<unknown>;
}

export interface DatedCommit {
  readonly commit: string;
  /** In ISO 8601. */
  readonly time: string;
}

/** What a shallow clone, or a job without a checkout, cannot tell by itself. */
export interface History {
  readonly read: (path: string, commit: string) => Promise<Buffer | undefined>;
  /** The names of the files in a folder. */
  readonly list: (folder: string, commit: string) => Promise<string[]>;
  /** The newest commit that leads to this one, or is this one, and meets the conditions. */
  readonly lastCommit: (commit: string, only?: { path?: string; until?: string }) => Promise<DatedCommit | undefined>;
  /** The commit of a workflow's last successful run on a branch, and the time of that run. */
  readonly lastGreenRun: (workflow: string, branch: string) => Promise<DatedCommit | undefined>;
}

export interface Host {
  readonly history?: () => History;
  readonly branch: (name: string, base: BaseCommit) => Branch;
  /** The most UTF-8 that a post may hold. */
  readonly postBytes: number;
  /** `checkedOut` are the last commits of the job's checkout, where git can tell. */
  readonly pullRequest: (pull: PullNumber, checkedOut: readonly Commit[]) => PullRequest;
  /** The open pull request whose head is still this commit. */
  readonly findPull?: (head: PullHead) => Promise<PullNumber | undefined>;
  /** Without `open`, an edit closes the issue. */
  readonly issues: (title: string, open: boolean) => PostList;
}

/** The host refused a request. The message ends with the advice. */
export class HostRefusal extends Error {
  constructor(
    message: string,
    readonly status?: number,
  ) {
    super(message);
  }
}

/** Both hosts explain a refusal in the `message` of their reply. */
export function refusalOf(status: number, reply: unknown, advice: string): HostRefusal {
  const reason =
    isTable(reply) && typeof reply.message === 'string' ? `: ${truncate(redactUrls(reply.message), 200)}` : '';
  return new HostRefusal(`HTTP ${status}${reason}. ${advice}`, status);
}

/** The answer to a request, or undefined where the host has no such thing. */
export async function unlessMissing<T>(request: Promise<T>): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    if (error instanceof HostRefusal && error.status === 404) return undefined;
    throw error;
  }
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
