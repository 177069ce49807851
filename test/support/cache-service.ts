import { StandIn } from './server.js';

/** GitHub's cache service in both of its protocols. Entries cannot change, and the newest under a prefix wins. */
export class CacheService extends StandIn {
  entries = [];

  find(keys, version) {
    const found = keys
      .map((key) =>
        this.entries.findLast((entry) => entry.done && entry.version === version && entry.key.startsWith(key)),
      )
      .find(Boolean);
    return found && { key: found.key, url: `${this.url}/account/container/${this.entries.indexOf(found) + 1}` };
  }

  answer({ method, path, query, json, body }) {
    const route = `${method} ${path.replace(/^.*(artifactcache|CacheService)\//, '').replace(/\d+$/, 'N')}`;
    const entry = this.entries[Number(/\d+$/.exec(path)?.[0]) - 1];
    const found = this.find(
      query.get('keys')?.split(',') ?? [json?.key, ...(json?.restore_keys ?? [])],
      query.get('version') ?? json?.version,
    );
    const store = (status) => Object.assign(entry, { body }) && { status };
    const routes = {
      'GET cache': () => (found ? { json: { cacheKey: found.key, archiveLocation: found.url } } : { status: 204 }),
      'POST caches': () => ({ json: { cacheId: this.entries.push(json) } }),
      'PATCH caches/N': () => store(204),
      'POST caches/N': () => Object.assign(entry, { done: true }) && { status: 204 },
      'POST GetCacheEntryDownloadURL': () => ({
        json: found ? { ok: true, signed_download_url: found.url, matched_key: found.key } : { ok: false },
      }),
      'POST CreateCacheEntry': () => ({
        json: { ok: true, signed_upload_url: `${this.url}/account/container/${this.entries.push(json)}` },
      }),
      'PUT /account/container/N': () => store(201),
      'POST FinalizeCacheEntryUpload': () =>
        Object.assign(this.entries.at(-1), { done: true }) && { json: { ok: true, entry_id: '1' } },
      'GET /account/container/N': () => ({ body: entry.body }),
    };
    return routes[route]?.();
  }
}
