import { retrying } from '../io/http.js';
import type { Post, PullRequest } from './host.js';

/** The hidden first line that tells one project's and environment's comment from another's. */
export function markerFor(project: string, environment: string): string {
  const encode = (text: string): string => encodeURIComponent(text).replaceAll('--', '-%2D');
  return `<!-- pyguard ${encode(project)} ${encode(environment)} -->`;
}

/** Edits the one comment in place, or leaves it alone when it says the same. Without `create`, none is started. */
export function keepComment(
  pullRequest: PullRequest,
  marker: string,
  text: string,
  create: boolean,
): Promise<Post | undefined> {
  const body = `${marker}\n${text}`;
  // A write whose answer was lost may have gone through, so each attempt looks for the comment again.
  return retrying(async () => {
    const existing = await pullRequest.findComment(marker);
    if (!existing) return create ? pullRequest.createComment(body) : undefined;
    return isSameText(existing.body, body) ? existing : pullRequest.editComment(existing.id, body);
  });
}

export function isSameText(stored: string, body: string): boolean {
  return stored.replaceAll('\r\n', '\n').trim() === body.trim();
}
