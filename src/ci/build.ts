/** A repository on a code host. */
export interface Repository {
  readonly host: 'github' | 'gitlab';
  readonly api: string;
  /** `owner/name`, or GitLab's path or id of the project. */
  readonly path: string;
}

/** The pull request that is checked out. */
export interface PullNumber {
  readonly kind: 'number';
  readonly number: number;
  /** The commit of the base branch that the CI system names. The merge may have been made onto a later one. */
  readonly base?: string;
  /** The pull request's own last commit. */
  readonly head?: string;
  /** The commit in which the host merged it on trial. */
  readonly merge?: string;
  /** The job checks out the default branch unless it is told otherwise, as under `pull_request_target`. */
  readonly mayBeElsewhere?: boolean;
}

/** What is known of a fork's pull request in a workflow that runs after its own, on the default branch. */
export interface PullHead {
  readonly kind: 'head';
  readonly commit: string;
  readonly repository: string;
  readonly branch: string;
}

/** The commit that is being built, and its branch. */
export interface BaseCommit {
  readonly branch: string;
  readonly commit: string;
}

/** What a CI system's environment variables say about a build. */
export interface Build {
  readonly base?: BaseCommit;
  readonly repository?: Repository;
  /** Set where the system may not tell the repository's host: its `owner/name`, as far as that is known. */
  readonly slug?: string;
  readonly pull?: PullNumber | PullHead;
  /** A merge queue's build: it is for a change, but has nowhere to comment. */
  readonly queued?: true;
}
