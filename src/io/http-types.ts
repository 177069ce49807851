import type { IncomingHttpHeaders } from 'node:http';
import type { Dictionary } from '../base/collections.js';
import type { Variables } from '../base/runtime.js';

export interface HttpRequest {
  readonly url: string;
  readonly method?: string;
  readonly headers?: Dictionary<string>;
  /** Headers that hold a credential. A redirect to another origin goes without them. */
  readonly credentials?: Dictionary<string>;
  readonly body?: string;
  /** Takes the body of a reply with the status 200 as it arrives, and as it is sent. The reply then has none. */
  readonly consume?: (body: AsyncIterable<Buffer>) => Promise<void>;
  readonly signal?: AbortSignal;
}

export interface HttpReply {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
}

/** How requests reach their servers, and how long each may take. */
export interface Network {
  readonly variables: Variables;
  readonly seconds: number;
  /** A proxy that wins over the one in the environment variables. */
  readonly proxy?: string;
  /** A file of certificate authorities, besides those that the environment variables name. */
  readonly authorities?: string;
  /** A file with the client's certificate and key. */
  readonly clientCertificate?: string;
  /** Hosts whose certificate is not checked, each with or without its port. */
  readonly trustedHosts?: readonly string[];
}
