import { retrying } from '../io/http.js';
import type { Board, Post } from './hosts/host.js';

/** The hidden first line that tells one project's and environment's post from another's. */
export function markerFor(project: string, environment: string): string {
  const encode = (text: string): string => encodeURIComponent(text).replaceAll('--', '-%2D');
  return `<!-- pyguard ${encode(project)} ${encode(environment)} -->`;
}

/** Edits the one post in place, or leaves it alone when it says the same. Without `create`, none is started. */
export function keepPost(board: Board, marker: string, text: string, create: boolean): Promise<Post | undefined> {
  const body = `${marker}\n${text}`;
  // A write whose answer was lost may have gone through, so each attempt looks for the post again.
  return retrying(async () => {
    const existing = await board.findByMarker(marker);
    if (!existing) return create ? board.create(body) : undefined;
    return existing.body.replaceAll('\r\n', '\n').trim() === body.trim() ? existing : board.edit(existing.id, body);
  });
}
