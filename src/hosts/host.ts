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
  readonly find: (marker: string) => Promise<Post | undefined>;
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

/** The host said no. The message ends with the remedy. */
export class Refusal extends Error {}
