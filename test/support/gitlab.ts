import { StandIn } from './server.js';

const BOT = 5;

/** Project 42 with merge request 7. */
export class GitLab extends StandIn {
  notes = [];
  issues = [];
  baseFiles = {};
  readOnly = false;

  get variables() {
    return {
      GITLAB_CI: 'true',
      CI_API_V4_URL: `${this.url}/api/v4`,
      CI_PROJECT_ID: '42',
      CI_PROJECT_URL: `${this.url}/acme/app`,
      CI_PIPELINE_SOURCE: 'merge_request_event',
      CI_MERGE_REQUEST_PROJECT_ID: '42',
      CI_MERGE_REQUEST_IID: '7',
      CI_MERGE_REQUEST_DIFF_BASE_SHA: 'base',
      PYGUARD_TOKEN: 'token-for-tests',
    };
  }

  addNote(body, author = BOT) {
    this.notes.push({ id: 1000 + this.notes.length, body, author: { id: author }, system: false });
    return this.notes.at(-1);
  }

  answer({ method, path, query, headers, json }) {
    if (headers['private-token'] !== 'token-for-tests') return { status: 401, json: { message: '401 Unauthorized' } };
    if (method !== 'GET' && this.readOnly) return { status: 403, json: { message: '403 Forbidden' } };
    if (/^\s*\//m.test(json?.body ?? json?.description ?? '')) throw new Error('a line would run as a quick action');
    const [, route, last] = /^(.*?)(\d*)$/.exec(
      `${method} ${path.replace(/^\/api\/v4(\/projects\/(42|acme%2Fapp))?/, '')}`,
    );
    const file = /^GET \/repository\/files\/([^/]+)\/raw$/.exec(route)?.[1];
    if (file && query.get('ref') === 'base') {
      const body = this.baseFiles[decodeURIComponent(file)];
      return body === undefined ? { status: 404, json: { message: '404 File Not Found' } } : { body };
    }
    const [size, page] = [Number(query.get('per_page')), Number(query.get('page'))];
    const newestFirst = (items) => ({
      json: items.toReversed().slice(size * (page - 1), size * page),
      headers: { 'x-next-page': items.length > size * page ? String(page + 1) : '' },
    });
    const routes = {
      'GET /user': () => ({ json: { id: BOT } }),
      'GET /merge_requests/': () => last === '7' && { json: { diff_refs: { base_sha: 'base' } } },
      'GET /merge_requests/7/notes': () => newestFirst(this.notes),
      'POST /merge_requests/7/notes': () => ({ status: 201, json: this.addNote(json.body) }),
      'PUT /merge_requests/7/notes/': () => ({ json: Object.assign(this.notes[last - 1000], json) }),
      'GET /issues': () => newestFirst(this.issues.filter((issue) => issue.state_event !== 'close')),
      'POST /issues': () => ({
        status: 201,
        json: this.issues[this.issues.push({ id: 900, iid: this.issues.length + 1, author: { id: BOT }, ...json }) - 1],
      }),
      'PUT /issues/': () => ({ json: Object.assign(this.issues[last - 1], json) }),
    };
    return routes[route]?.();
  }
}
