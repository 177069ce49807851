import { isTable, type Table } from '../../base/collections.js';
import { withoutTrailingSlashes } from '../../base/urls.js';
import type { HttpReply, Network } from '../../io/http-types.js';
import { send } from '../../io/http.js';
import { tryJson } from '../../io/json.js';
import { MAX_PAGES, type Post, refusalOf, unexpectedReply } from './host.js';

/** GitLab's REST API, as one token sees it. */
export interface GitLabClient {
  /** The JSON object of a successful reply. */
  readonly call: (method: string, path: string, json?: object) => Promise<Table>;
  /** Every item of a list. */
  readonly list: (path: string) => AsyncGenerator<Table>;
  /** A file's bytes, or undefined where there is no such file. */
  readonly raw: (path: string) => Promise<Buffer | undefined>;
}

/** Its methods throw a HostRefusal, which ends in `advice`, or a TransientError. */
export function createGitLabClient(apiUrl: string, token: string, network: Network, advice: string): GitLabClient {
  function request(method: string, path: string, json?: object): Promise<HttpReply> {
    const url = withoutTrailingSlashes(apiUrl) + path;
    const headers = json && { 'content-type': 'application/json' };
    return send(
      { url, method, headers, credentials: { 'private-token': token }, body: json && JSON.stringify(json) },
      network,
    );
  }

  function requireSuccess({ status, body }: HttpReply): Buffer {
    if (status >= 300) throw refusalOf(status, tryJson(body.toString()), advice);
    return body;
  }

  function readJson<T>(reply: HttpReply, hasShape: (value: unknown) => value is T): T {
    const value = tryJson(requireSuccess(reply).toString());
    if (!hasShape(value)) throw unexpectedReply();
    return value;
  }

  return {
    async call(method, path, json) {
      const reply = await request(method, path, json);
      return reply.status === 204 ? {} : readJson(reply, isTable);
    },
    async raw(path) {
      const reply = await request('GET', path);
      return reply.status === 404 ? undefined : requireSuccess(reply);
    },
    async *list(path) {
      // Pages are asked for by number: the URL in a Link header could take the token elsewhere.
      for (let page = 1; page <= MAX_PAGES; page++) {
        const reply = await request('GET', `${path}${path.includes('?') ? '&' : '?'}per_page=100&page=${page}`);
        yield* readJson(reply, Array.isArray).filter(isTable);
        if (!reply.headers['x-next-page'] && !String(reply.headers.link).includes('rel="next"')) return;
      }
    },
  };
}

/** The text at a path in a reply; empty where there is none. */
export function textAt(reply: Table, ...path: readonly string[]): string {
  const value = path.reduce<unknown>((table, key) => (isTable(table) ? table[key] : undefined), reply);
  return typeof value === 'string' ? value : '';
}

/** GitLab runs a line such as `/merge` with the token's rights, on an edit too. */
export function escapeQuickActions(body: string): string {
  return body.replace(/^([ \t]*)\//gm, '$1&#47;');
}

/** A note, an issue or a merge request. */
export function toPost(item: Table): Post {
  const body = textAt(item, 'body') || textAt(item, 'description');
  return { id: Number(item.iid ?? item.id), body, url: textAt(item, 'web_url') };
}
