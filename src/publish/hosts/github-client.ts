import { getOctokit } from '@actions/github';
import { retry } from '@octokit/plugin-retry';
import type { Dictionary } from '../../base/collections.js';
import { withoutTrailingSlashes } from '../../base/urls.js';
import { CertificateError } from '../../io/certificates.js';
import type { Network } from '../../io/http-types.js';
import { ATTEMPTS, sendOnce, TransientError, transientErrorOf } from '../../io/http.js';
import { refusalOf, unexpectedReply } from './host.js';

export type Octokit = ReturnType<typeof getOctokit>;

/** These answers do not change when asked again. Rate limits (403 and 429) are waited out by `withRetries`. */
const NOT_RETRIED = [400, 401, 403, 404, 405, 409, 410, 422, 429, 451];

/** A client for GitHub's REST API. It throws a HostRefusal, which ends in `advice`, or a TransientError. */
export function createOctokit(
  apiUrl: string,
  token: string,
  network: Network,
  advice: (status: number) => string,
): Octokit {
  const options = {
    baseUrl: withoutTrailingSlashes(apiUrl),
    userAgent: 'pyguard',
    request: { fetch: limitedFetch(network) },
    retry: { retries: ATTEMPTS - 1, retryAfterBaseValue: 250, doNotRetry: NOT_RETRIED },
  };
  const octokit = getOctokit(token, options, retry);
  octokit.hook.wrap('request', async (request, endpoint) => {
    // A write whose answer was lost may have gone through, so the plugin must not repeat it blindly.
    const isRead = endpoint.method === 'GET';
    if (!isRead) endpoint.request = { ...endpoint.request, retries: 0 };
    let response;
    try {
      response = await request(endpoint);
    } catch (error) {
      throw translateError(error, isRead, advice);
    }
    if (response.status !== 204 && typeof response.data !== 'object') throw unexpectedReply();
    return response;
  });
  return octokit;
}

/** Octokit's own transport has no limit on time or size, and does not know PyGuard's proxy settings. */
function limitedFetch(network: Network): (url: string, init: FetchOptions) => Promise<Response> {
  return async (url, { method, headers: { authorization = '', ...headers }, body }) => {
    const reply = await sendOnce({ url, method, headers, credentials: { authorization }, body }, network);
    const replyHeaders = Object.entries(reply.headers).map(([name, value]): [string, string] => [name, String(value)]);
    return new Response(reply.body.length ? reply.body : undefined, { status: reply.status, headers: replyHeaders });
  };
}

interface FetchOptions {
  readonly method: string;
  readonly headers: Dictionary<string>;
  readonly body?: string;
}

/** The part of Octokit's RequestError that matters here. It has no response when the server did not answer. */
interface RequestError {
  readonly message: string;
  readonly cause?: unknown;
  readonly response?: { readonly status: number; readonly headers: Dictionary<string>; readonly data: unknown };
}

function translateError(error: unknown, wasRetried: boolean, advice: (status: number) => string): Error {
  const { message, cause, response } = error as RequestError;
  if (cause instanceof CertificateError) return cause;
  if (wasRetried && (!response || response.status >= 500)) {
    // The plugin has used up the attempts, so `withRetries` must not start over.
    return new TransientError(response ? `HTTP ${response.status}` : message, Infinity);
  }
  if (!response) return new TransientError(message);
  const { status, headers, data } = response;
  return transientErrorOf({ status, headers, body: Buffer.from(message) }) ?? refusalOf(status, data, advice(status));
}
