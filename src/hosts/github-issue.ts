import { retrying, type Network } from '../io/http.js';
import { connectGitHub, findOwn, toPost, type GitHubRepository } from './github.js';
import type { Post } from './host.js';
import { isSameText } from './sticky.js';

export interface Tracking {
  readonly marker: string;
  readonly title: string;
  readonly text: string;
  readonly open: boolean;
}

/** Opens the one tracking issue, keeps it up to date, or closes it. */
export function keepIssue(
  where: GitHubRepository,
  { marker, title, text, open }: Tracking,
  network: Network,
): Promise<Post | undefined> {
  const api = connectGitHub(where, 'issues', network);
  const issues = `/repos/${where.repository}/issues`;
  const body = `${marker}\n${text}`;
  return retrying(async () => {
    const existing = await findOwn(api, `${issues}?state=open`, marker);
    if (!existing) return open ? toPost(await api.call('POST', issues, { title, body })) : undefined;
    if (isSameText(existing.body, body)) return existing;
    return toPost(
      await api.call('PATCH', `${issues}/${existing.id}`, open ? { title, body } : { body, state: 'closed' }),
    );
  });
}
