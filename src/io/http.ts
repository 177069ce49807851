import type { Agent, IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, messageOf } from '../model/errors.js';
import type { Variables } from '../model/runtime.js';
import { LIMITS } from './limits.js';

export interface HttpRequest {
  readonly url: string;
  readonly method?: string;
  readonly headers?: Readonly<Record<string, string>>;
  /** Headers that hold a credential. A redirect to another origin goes without them. */
  readonly credentials?: Readonly<Record<string, string>>;
  readonly body?: string;
}

export interface HttpReply {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
}

export interface Network {
  readonly variables: Variables;
  readonly seconds: number;
  /** A proxy that wins over the one in the variables. */
  readonly proxy?: string;
  readonly tls?: { readonly ca?: string[]; readonly cert?: string; readonly key?: string };
}

/** A failure that may pass: no answer, a server error or a rate limit. */
export class TransientError extends Error {
  constructor(
    message: string,
    readonly waitSeconds?: number,
  ) {
    super(message);
  }
}

const ATTEMPTS = 3;
const LONGEST_WAIT_SECONDS = 15;
const MAX_REDIRECTS = 5;

/** Tries again after a transient failure, unless the server asks for a longer wait than a build should spend. */
export async function retrying<T>(action: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await action();
    } catch (error) {
      if (!(error instanceof TransientError) || attempt === ATTEMPTS) throw error;
      const seconds = error.waitSeconds ?? attempt / 2;
      if (seconds > LONGEST_WAIT_SECONDS) throw error;
      await sleep(seconds * 1000);
    }
  }
}

/** One request. It uses `node:http` because `fetch` is slow to load and, in Node 20, knows no proxy. */
export async function send(request: HttpRequest, network: Network, redirects = 0): Promise<HttpReply> {
  const reply = await exchange(request, network).catch((error: unknown) => {
    if (codeOf(error) === 'ABORT_ERR') throw new TransientError(`no answer within ${network.seconds} s`);
    throw new TransientError(messageOf(error) || String(codeOf(error)));
  });
  const { status, headers } = reply;
  if ([301, 302, 307, 308].includes(status) && headers.location && redirects < MAX_REDIRECTS) {
    const target = new URL(headers.location, request.url);
    const credentials = target.origin === new URL(request.url).origin ? request.credentials : {};
    return send({ ...request, url: target.href, credentials }, network, redirects + 1);
  }
  const exhausted = headers['x-ratelimit-remaining'] === '0';
  if (
    status === 429 ||
    (status === 403 && (exhausted || headers['retry-after'] || reply.body.includes('rate limit')))
  ) {
    const reset = exhausted ? Number(headers['x-ratelimit-reset']) - Date.now() / 1000 : NaN;
    const fallback = Number.isNaN(reset) ? (status === 403 ? 60 : undefined) : Math.max(reset, 0);
    throw new TransientError(`rate limit reached (HTTP ${status})`, retryAfter(headers) ?? fallback);
  }
  if (status >= 500) throw new TransientError(`HTTP ${status}`, retryAfter(headers));
  return reply;
}

function retryAfter({ 'retry-after': value = '' }: IncomingHttpHeaders): number | undefined {
  const seconds = /^\d+$/.test(value) ? Number(value) : (Date.parse(value) - Date.now()) / 1000;
  return Number.isNaN(seconds) ? undefined : Math.max(seconds, 0);
}

async function exchange(
  { url, method, headers, credentials, body }: HttpRequest,
  network: Network,
): Promise<HttpReply> {
  const target = new URL(url);
  const { request } = target.protocol === 'https:' ? await import('node:https') : await import('node:http');
  const agent = await proxyAgent(target, network);
  const signal = AbortSignal.timeout(network.seconds * 1000);
  const all = { 'user-agent': 'pyguard', 'accept-encoding': 'gzip', ...headers, ...credentials };
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    request(target, { method, headers: all, agent, signal, ...network.tls }, resolve)
      .on('error', reject)
      .end(body);
  });
  return { status: response.statusCode ?? 0, headers: response.headers, body: await bodyOf(response) };
}

async function bodyOf(response: IncomingMessage): Promise<Buffer> {
  const tooLarge = (): Error => new Error(`the reply is larger than ${LIMITS.replyBytes >> 20} MB, the limit`);
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > LIMITS.replyBytes) throw tooLarge();
    chunks.push(chunk);
  }
  const content = Buffer.concat(chunks);
  if (!size || response.headers['content-encoding'] !== 'gzip') return content;
  try {
    return (await import('node:zlib')).gunzipSync(content, { maxOutputLength: LIMITS.replyBytes });
  } catch (error) {
    throw codeOf(error) === 'ERR_BUFFER_TOO_LARGE' ? tooLarge() : error;
  }
}

async function proxyAgent(target: URL, { variables, proxy, tls }: Network): Promise<Agent | undefined> {
  const read = (name: string): string | undefined =>
    [variables[name], variables[name.toUpperCase()]].find((value) => value);
  const address = proxy ?? read(`${target.protocol.slice(0, -1)}_proxy`) ?? read('all_proxy');
  if (!address) return undefined;
  const direct = (read('no_proxy') ?? '')
    .toLowerCase()
    .split(/[\s,]+/)
    .map((entry) => entry.replace(/^\*?\./, ''));
  const names = [`.${target.hostname}`, `.${target.host}`];
  if (direct.some((entry) => entry === '*' || names.some((name) => name.endsWith(`.${entry}`)))) return undefined;
  const url = address.includes('://') ? address : `http://${address}`;
  return target.protocol === 'https:'
    ? new (await import('https-proxy-agent')).HttpsProxyAgent(url, tls)
    : new (await import('http-proxy-agent')).HttpProxyAgent(url);
}
