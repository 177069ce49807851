import { createSecureContext, rootCertificates } from 'node:tls';
import { gunzipSync } from 'node:zlib';
import { Agent, type Dispatcher, interceptors, Pool, ProxyAgent, request } from 'undici';
import type { Dictionary } from '../base/collections.js';
import { unique } from '../base/collections.js';
import { codeOf } from '../base/errors.js';
import { LIMITS, timerDelay } from '../base/limits.js';
import { readAuthorities } from './certificates.js';
import { readText } from './files.js';
import type { HttpReply, HttpRequest, Network } from './http-types.js';

const MAX_REDIRECTS = 5;

/** One agent for each set of network settings, so that connections are reused. */
const agents = new WeakMap<Network, Agent>();

/** One request through undici, which follows redirects and speaks to proxies. It rejects when there is no reply. */
export async function exchange(outgoing: HttpRequest, network: Network, signal: AbortSignal): Promise<HttpReply> {
  const { url, method = 'GET', headers, body, consume } = outgoing;
  const response = await request(url, {
    method: method as Dispatcher.HttpMethod,
    headers: { 'user-agent': 'pyguard', 'accept-encoding': consume ? 'identity' : 'gzip', ...headers },
    body,
    signal,
    // The signal bounds the whole exchange, so undici's own time-outs are off.
    headersTimeout: 0,
    bodyTimeout: 0,
    dispatcher: agentFor(network).compose(
      addCredentials(outgoing),
      interceptors.redirect({ maxRedirections: MAX_REDIRECTS }),
    ),
  });
  const reply = { status: response.statusCode, headers: response.headers };
  if (!consume || reply.status !== 200) return { ...reply, body: await readBody(response) };
  await consume(response.body);
  return { ...reply, body: Buffer.alloc(0) };
}

/**
 * On a redirect to another origin undici drops `authorization`, but it would pass on GitLab's `private-token`. So
 * credentials are added to each single request, and only when it goes to the origin that they are for.
 */
function addCredentials({ url, credentials }: HttpRequest): Dispatcher.DispatcherComposeInterceptor {
  return (dispatch) => (options, handler) => {
    if (new URL(String(options.origin)).origin !== new URL(url).origin) return dispatch(options, handler);
    // After a redirect, undici holds the headers as a flat list of names and values.
    const { headers } = options;
    const flat = Array.isArray(headers) ? headers : Object.entries((headers ?? {}) as Dictionary<string>).flat();
    return dispatch({ ...options, headers: [...flat, ...Object.entries(credentials ?? {}).flat()] }, handler);
  };
}

function agentFor(network: Network): Agent {
  const agent = agents.get(network) ?? new Agent({ factory: (origin) => connectTo(new URL(origin), network) });
  agents.set(network, agent);
  return agent;
}

function connectTo(origin: URL, network: Network): Dispatcher {
  const { variables, authorities, clientCertificate, trustedHosts = [] } = network;
  const uri = proxyFor(origin, network);
  const usesTls = origin.protocol === 'https:' || uri?.startsWith('https:');
  const client = clientCertificate && readText(clientCertificate);
  const tls = {
    timeout: timerDelay(network.seconds),
    // One context serves every connection, since parsing the authorities takes longer than a request.
    ...(usesTls && {
      secureContext: createSecureContext({
        ca: unique([...rootCertificates, ...readAuthorities(variables, authorities)]),
        cert: client,
        key: client,
      }),
    }),
  };
  const isTrusted = trustedHosts.some((entry) =>
    [origin.host, origin.hostname].includes(entry.replace(/^\w+:\/\//, '')),
  );
  const requestTls = isTrusted ? { ...tls, rejectUnauthorized: false } : tls;
  return uri
    ? new ProxyAgent({ uri, requestTls, proxyTls: tls, proxyTunnel: false })
    : new Pool(origin, { connect: requestTls });
}

/** undici's own reader of these variables prints a warning that it is experimental, and does not know `ALL_PROXY`. */
function proxyFor({ protocol, host, hostname }: URL, { variables, proxy }: Network): string | undefined {
  const read = (name: string): string | undefined => [variables[name], variables[name.toUpperCase()]].find(Boolean);
  const proxyUrl = proxy ?? read(`${protocol.slice(0, -1)}_proxy`) ?? read('all_proxy');
  if (!proxyUrl) return undefined;
  const isExempt = (read('no_proxy') ?? '')
    .toLowerCase()
    .split(/[\s,]+/)
    .map((entry) => entry.replace(/^\*?\./, ''))
    .some((entry) => entry === '*' || [hostname, host].some((name) => `.${name}`.endsWith(`.${entry}`)));
  if (isExempt) return undefined;
  return proxyUrl.includes('://') ? proxyUrl : `http://${proxyUrl}`;
}

/** The limit holds for the reply as it is sent, and again once it is unpacked. */
async function readBody({ headers, body }: Dispatcher.ResponseData): Promise<Buffer> {
  const tooLarge = (): Error => new Error(`the reply is larger than ${LIMITS.replyBytes >> 20} MB, the limit`);
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > LIMITS.replyBytes) throw tooLarge();
    chunks.push(chunk);
  }
  const content = Buffer.concat(chunks);
  if (!size || headers['content-encoding'] !== 'gzip') return content;
  try {
    return gunzipSync(content, { maxOutputLength: LIMITS.replyBytes });
  } catch (error) {
    throw codeOf(error) === 'ERR_BUFFER_TOO_LARGE' ? tooLarge() : error;
  }
}
