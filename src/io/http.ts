import type { IncomingHttpHeaders } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, messageOf } from '../base/errors.js';
import { timerDelay } from '../base/limits.js';
import { CERTIFICATE_FAILURE, CertificateError } from './certificates.js';
import type { HttpReply, HttpRequest, Network } from './http-types.js';

/** A failure that may pass: no answer, a server error or a rate limit. */
export class TransientError extends Error {
  constructor(
    message: string,
    /** How long to wait before the next attempt, where that is known. */
    readonly waitSeconds?: number,
  ) {
    super(message);
  }
}

export const ATTEMPTS = 3;
const LONGEST_WAIT_SECONDS = 15;

/** Tries again after a transient failure, unless the server asks for a longer wait than a build should spend. */
export async function withRetries<T>(action: () => Promise<T>): Promise<T> {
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

/** One request, whatever the status of its reply. It throws a TransientError when there is none. */
export async function sendOnce(request: HttpRequest, network: Network): Promise<HttpReply> {
  // undici is half a megabyte of code, and most runs make no request.
  const { exchange } = await import('./http-transport.js');
  const signal = AbortSignal.timeout(timerDelay(network.seconds));
  try {
    return await exchange(request, network, request.signal ? AbortSignal.any([signal, request.signal]) : signal);
  } catch (error) {
    if (signal.aborted) throw new TransientError(`no answer within ${network.seconds} s`);
    if (CERTIFICATE_FAILURE.test(String(codeOf(error)))) {
      throw new CertificateError(new URL(request.url).host, messageOf(error));
    }
    throw new TransientError(messageOf(error) || String(codeOf(error)));
  }
}

/** As `sendOnce`, but a rate limit or a server error is a TransientError too. */
export async function send(request: HttpRequest, network: Network): Promise<HttpReply> {
  const reply = await sendOnce(request, network);
  const error = transientErrorOf(reply);
  if (error) throw error;
  return reply;
}

export function transientErrorOf({ status, headers, body }: HttpReply): TransientError | undefined {
  if (status >= 500) return new TransientError(`HTTP ${status}`, retryAfter(headers));
  // GitHub answers 403 for its rate limits too.
  const isExhausted = headers['x-ratelimit-remaining'] === '0';
  const isLimited =
    status === 429 || (status === 403 && (isExhausted || headers['retry-after'] || body.includes('rate limit')));
  if (!isLimited) return undefined;
  const untilReset = isExhausted ? Number(headers['x-ratelimit-reset']) - Date.now() / 1000 : NaN;
  // GitHub asks for a minute when its secondary limit names no time.
  const documentedWait = status === 403 || body.includes('secondary rate limit') ? 60 : undefined;
  const wait = retryAfter(headers) ?? (Number.isNaN(untilReset) ? documentedWait : Math.max(untilReset, 0));
  return new TransientError(`rate limit reached (HTTP ${status})`, wait);
}

function retryAfter({ 'retry-after': value = '' }: IncomingHttpHeaders): number | undefined {
  const seconds = /^\d+$/.test(value) ? Number(value) : (Date.parse(value) - Date.now()) / 1000;
  return Number.isNaN(seconds) ? undefined : Math.max(seconds, 0);
}
