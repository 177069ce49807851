import { type HttpReply, type Network, send, TransientError } from '../io/http.js';
import { tryJson } from '../io/json.js';
import { type Dictionary, isTable, type Table } from '../model/collections.js';
import { clip, redactUrls } from '../model/text.js';
import { Refusal } from './host.js';

/** A code host's REST API, as one token sees it. */
export interface Api {
  /** The reply, whatever its status. */
  readonly request: (path: string, options?: { method?: string; json?: object; accept?: string }) => Promise<HttpReply>;
  /** The JSON object of a successful reply. */
  readonly call: (method: string, path: string, json?: object) => Promise<Table>;
  /** The items of a list, a page at a time. */
  readonly pages: (path: string) => AsyncGenerator<Table[]>;
  /** A file's bytes, or undefined where there is no such file. */
  readonly raw: (path: string, accept?: string) => Promise<Buffer | undefined>;
}

export interface Endpoint {
  readonly address: string;
  readonly headers: Dictionary<string>;
  readonly credentials: Dictionary<string>;
  /** What to do about a refusal with this status. */
  readonly remedy: (status: number) => string;
}

const MAX_PAGES = 100;

export function connect({ address, headers, credentials, remedy }: Endpoint, network: Network): Api {
  const request: Api['request'] = (path, { method, json, accept } = {}) =>
    send(
      {
        url: address.replace(/\/+$/, '') + path,
        method,
        headers: { ...headers, ...(accept && { accept }), ...(json && { 'content-type': 'application/json' }) },
        credentials,
        body: json && JSON.stringify(json),
      },
      network,
    );

  function granted({ status, body }: HttpReply): Buffer {
    if (status < 300) return body;
    const reply = tryJson(body.toString());
    const said = isTable(reply) && typeof reply.message === 'string' ? `: ${clip(redactUrls(reply.message), 200)}` : '';
    throw new Refusal(`HTTP ${status}${said}. ${remedy(status)}`);
  }

  function expect<T>(reply: HttpReply, fits: (value: unknown) => value is T): T {
    const value = tryJson(granted(reply).toString());
    if (!fits(value)) throw new TransientError('the reply is not the JSON that the API documents');
    return value;
  }

  return {
    request,
    call: async (method, path, json) => expect(await request(path, { method, json }), isTable),
    async raw(path, accept) {
      const reply = await request(path, { accept });
      return reply.status === 404 ? undefined : granted(reply);
    },
    async *pages(path) {
      // Pages are asked for by number: the address in a Link header could take the token elsewhere.
      for (let page = 1; page <= MAX_PAGES; page++) {
        const reply = await request(`${path}${path.includes('?') ? '&' : '?'}per_page=100&page=${page}`);
        yield expect(reply, Array.isArray).filter(isTable);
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
