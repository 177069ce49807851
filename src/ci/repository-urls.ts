import { redactUrls } from '../base/urls.js';
import type { Build, PullNumber, Repository } from './build.js';

function repositoryAt(host: Repository['host'], origin: string, path: string): Repository {
  if (host === 'gitlab') return { host, api: `${origin}/api/v4`, path };
  const hasApiHost = /^https:\/\/(?:github\.com|[\w-]+\.ghe\.com)$/.test(origin);
  return { host, api: hasApiHost ? origin.replace('//', '//api.') : `${origin}/api/v3`, path };
}

/** The URL of a pull request on GitHub or of a merge request on GitLab. */
export function fromPullUrl(url = ''): Build {
  const [, origin, path, kind, number] =
    /^(https?:\/\/[^/]+)\/([\w./-]+?)\/(pull|(?:-\/)?merge_requests)\/(\d+)(?:\/|$)/.exec(redactUrls(url)) ?? [];
  if (!origin || !path) return {};
  return {
    repository: repositoryAt(kind === 'pull' ? 'github' : 'gitlab', origin, path),
    pull: { kind: 'number', number: Number(number) },
  };
}

/** The kind of host is guessed from the clone URL, unless the CI system says which it is. */
export function fromCloneUrl(url = '', number = '', known?: Repository['host']): Build {
  const plain = redactUrls(url)
    .replace(/^ssh:\/\/([^/:]+)(?::\d+)?\//, 'https://$1/')
    .replace(/^[\w-]+@([^/:]+):/, 'https://$1/');
  const [, origin = '', path] = /^(https?:\/\/[^/]+)\/([\w./-]+?)(?:\.git)?\/?$/.exec(plain) ?? [];
  const host = known ?? (['github', 'gitlab'] as const).find((name) => origin.includes(name));
  return { repository: host && path ? repositoryAt(host, origin, path) : undefined, pull: numbered(number) };
}

export function numbered(
  number = '',
  commits: Pick<PullNumber, 'base' | 'head' | 'merge'> = {},
): PullNumber | undefined {
  return /^\d+$/.test(number) ? { kind: 'number', number: Number(number), ...commits } : undefined;
}
