import { unique } from '../base/collections.js';
import { messageOf } from '../base/errors.js';
import { truncate } from '../base/text.js';
import { CertificateError } from '../io/certificates.js';
import type { HttpReply, HttpRequest, Network } from '../io/http-types.js';
import { send, withRetries } from '../io/http.js';
import { tryJson } from '../io/json.js';
import { at, tables, text, texts } from '../project/lenient.js';
import { type Indexes, networkFor } from './indexes.js';
import { type Cache, type Entry, UpstreamUnavailable } from './resolution-cache.js';
import { ACCEPT, parseProjectPage, type ProjectPage } from './simple-page.js';
import type { Advisory } from './upstream-facts.js';

export type Download = Required<Pick<HttpRequest, 'consume' | 'signal'>>;

export interface IndexClient {
  /**
   * What `digest` makes of a project's page, or null where the index has no such project. Only the digest is cached,
   * so `question` must tell different digests apart.
   */
  readonly ask: <T>(
    index: string,
    name: string,
    question: readonly unknown[],
    digest: (page: ProjectPage) => T,
  ) => Promise<T | null>;
  /** The page as it is now. */
  readonly page: (index: string, name: string) => Promise<ProjectPage | null>;
  /** Hands a file of a project's page to `consume` while it arrives. It is asked for once, and rejects with the cause. */
  readonly download: (index: string, url: URL, options: Download) => Promise<void>;
  /** Null where the index has no such API, or no such release. */
  readonly advisories: (index: string, name: string, version: string) => Promise<Advisory[] | null>;
}

export function indexClient(indexes: Indexes, cache: Cache, limits: Network): IndexClient {
  let network: Network | undefined;
  /** Once an index has failed, the other requests to it do not wait to fail too. */
  const failures = new Map<string, UpstreamUnavailable>();

  function credentialsFor(index: string): HttpRequest['credentials'] {
    const login = indexes.login(index);
    return login && { authorization: `Basic ${Buffer.from(login.join(':')).toString('base64')}` };
  }

  async function get(index: string, url: string, accept: string, etag?: string): Promise<HttpReply> {
    const request = {
      url,
      headers: { accept, ...(etag && { 'if-none-match': etag }) },
      credentials: credentialsFor(index),
    };
    try {
      return await withRetries(() => {
        if (failures.has(index)) throw new Error('given up');
        return send(request, (network ??= networkFor(indexes, limits)));
      });
    } catch (error) {
      const problem =
        error instanceof CertificateError ? `was not asked: ${error.message}` : `did not answer (${messageOf(error)})`;
      const failure = failures.get(index) ?? new UpstreamUnavailable(`the index ${index} ${problem}`);
      failures.set(index, failure);
      throw failure;
    }
  }

  async function fetchPage<T>(
    index: string,
    name: string,
    digest: (page: ProjectPage) => T,
    expired?: Entry<T | null>,
  ): Promise<Entry<T | null>> {
    const { status, headers, body } = await get(index, `${index}/${encodeURIComponent(name)}/`, ACCEPT, expired?.etag);
    if (status === 304 && expired) return expired;
    // Indexes that are served from a bucket answer 403 for a project that they lack, and pip passes over a 401 too.
    const isExtra = indexes.entries.some(({ url, role }) => url === index && role !== 'default');
    if (status === 404 || (isExtra && (status === 403 || (status === 401 && indexes.fromPip)))) return { value: null };
    if (status !== 200) {
      throw new UpstreamUnavailable(
        `the index ${index} answered HTTP ${status}${status === 401 || status === 403 ? '; check its credentials' : ''}`,
      );
    }
    return { value: digest(parseProjectPage(body.toString(), headers['content-type'] ?? '')), etag: headers.etag };
  }

  return {
    ask: (index, name, question, digest) =>
      cache.get([index, name, ...question], (expired) => fetchPage(index, name, digest, expired)),
    page: async (index, name) => (await fetchPage(index, name, (page) => page)).value,
    async download(index, url, options) {
      // An index may keep its files on another host, which must not get its credentials.
      const credentials = url.origin === new URL(index).origin ? credentialsFor(index) : undefined;
      const { status } = await send(
        { ...options, url: url.href, credentials },
        (network ??= networkFor(indexes, limits)),
      );
      if (status !== 200) throw new Error(`the index answered HTTP ${status}`);
    },
    advisories: (index, name, version) =>
      cache.get<Advisory[] | null>([index, name, 'advisories', version], async (expired) => {
        if (!index.endsWith('/simple')) return { value: null };
        const url = `${index.replace(/simple$/, 'pypi')}/${encodeURIComponent(name)}/${encodeURIComponent(version)}/json`;
        const { status, headers, body } = await get(index, url, 'application/json', expired?.etag);
        return status === 304 && expired ? expired : { value: parseAdvisories(body.toString()), etag: headers.etag };
      }),
  };
}

/** One flaw is often listed under several ids, which name each other as aliases. */
function parseAdvisories(body: string): Advisory[] | null {
  const listed = at(tryJson(body), 'vulnerabilities');
  if (!Array.isArray(listed)) return null;
  const flaws: { names: string[]; ids: string[]; fixedIn: string[] }[] = [];
  for (const entry of tables(listed).filter(({ withdrawn }) => !withdrawn)) {
    const id = truncate(text(entry.id) ?? '', 60);
    const names = [id, ...texts(entry.aliases)];
    const known = flaws.find((flaw) => flaw.names.some((name) => names.includes(name)));
    if (known) known.ids.push(id);
    else flaws.push({ names, ids: [id], fixedIn: texts(entry.fixed_in) });
  }
  return flaws.map(({ ids, fixedIn }) => ({ ids: unique(ids), fixedIn }));
}
