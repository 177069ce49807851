import { withRetries } from '../io/http.js';
import { renderMarkdown, renderResolved } from '../report/formats/markdown.js';
import type { Report } from '../report/report.js';
import type { Host, Post, PostList } from './hosts/host.js';

/** The hidden first line that tells one project's and environment's post from another's. */
function markerFor({ project, environment, advance, purpose }: Report): string {
  const encode = (text: string): string => encodeURIComponent(text).replaceAll('--', '-%2D');
  const kind = advance ? 'advance' : purpose;
  return `<!-- pyguard ${encode(project)} ${encode(environment)}${kind ? ` ${kind}` : ''} -->`;
}

/** Edits the one post in place, or leaves it alone when it says the same. Without `create`, none is started. */
function upsertPost(posts: PostList, marker: string, text: string, create: boolean): Promise<Post | undefined> {
  const body = `${marker}\n${text}`;
  // A write whose answer was lost may have gone through, so each attempt looks for the post again.
  return withRetries(async () => {
    const existing = await posts.findByMarker(marker);
    if (!existing) return create ? posts.create(body) : undefined;
    return existing.body.replaceAll('\r\n', '\n').trim() === body.trim() ? existing : posts.edit(existing.id, body);
  });
}

/** Keeps the report's one comment or issue up to date: the whole report, or the line that says it is resolved. */
export async function postReport(
  host: Host,
  posts: PostList,
  report: Report,
  { full, create, isPullRequest }: { full: boolean; create: boolean; isPullRequest?: boolean },
): Promise<string | undefined> {
  const marker = markerFor(report);
  // The interpreter's path is left out: it can differ between runs that have nothing new to say.
  const text = full
    ? renderMarkdown({ ...report, interpreter: undefined }, { bytes: host.postBytes - marker.length, isPullRequest })
    : renderResolved(report);
  return (await upsertPost(posts, marker, text, create))?.url;
}
