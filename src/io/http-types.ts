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
  readonly tls?: { readonly ca?: string[]; readonly cert?: string; readonly key?: string };
}
