/** A comment, note or issue that PyGuard wrote earlier. */
export interface Post {
  readonly id: number;
  readonly body: string;
  readonly url?: string;
}

/** A pull or merge request on a code host. */
export interface PullRequest {
  /** The most UTF-8 that a comment may hold. */
  readonly commentBytes: number;
  /** The comment that starts with the marker and was written with this token's identity. */
  readonly findComment: (marker: string) => Promise<Post | undefined>;
  readonly createComment: (body: string) => Promise<Post>;
  readonly editComment: (id: number, body: string) => Promise<Post>;
  /** A file as the base branch has it. Absent when the CI system does not name that commit. */
  readonly readBase?: (path: string) => Promise<Buffer | undefined>;
}

/** The host said no. The message ends with the remedy. */
export class Refusal extends Error {}
