import { StandIn } from './server.js';

const BOT = 5;

/** Project 42 with merge request 7. */
export class GitLab extends StandIn {
  notes = [];
  issues = [];
  baseFiles = {};
  readOnly = false;
  mergeRequests = [];
  pipelines = [];
  /** Runs the pipeline of a push, and gives `{ status, reports }`. */
  onPush = undefined;
  /** A real repository. Without one, there are only `baseFiles`. */
  remote = undefined;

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

  /** Those of a scheduled pipeline on `main`. */
  get scheduleVariables() {
    const common = Object.entries(this.variables).filter(([name]) => !name.includes('MERGE_REQUEST'));
    return {
      ...Object.fromEntries(common),
      CI_PIPELINE_SOURCE: 'schedule',
      CI_COMMIT_BRANCH: 'main',
      CI_DEFAULT_BRANCH: 'main',
      CI_COMMIT_SHA: this.remote.head('main'),
    };
  }

  /** What a person does with the newest merge request. */
  endRequest(state) {
    const request = this.mergeRequests.at(-1);
    Object.assign(request, { state, sha: this.remote.head(request.source_branch) });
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
    if (file && (this.remote || query.get('ref') === 'base')) {
      const name = decodeURIComponent(file);
      const body = this.remote ? this.remote.read(query.get('ref'), name) : this.baseFiles[name];
      return body === undefined ? { status: 404, json: { message: '404 File Not Found' } } : { body };
    }
    const branch = /\/repository\/branches\/([^/]+)$/.exec(path)?.[1];
    if (branch) return this.answerBranch(method, decodeURIComponent(branch));
    const [size, page] = [Number(query.get('per_page')), Number(query.get('page'))];
    const newestFirst = (items) => ({
      json: items.toReversed().slice(size * (page - 1), size * page),
      headers: { 'x-next-page': items.length > size * page ? String(page + 1) : '' },
    });
    const id = Number(/\/(?:pipelines|jobs)\/(\d+)/.exec(path)?.[1]);
    if (path.endsWith('/artifacts/pyguard-output/report.json')) {
      return { body: this.pipelines[Math.floor(id / 100) - 1].reports[id % 100] };
    }
    if (/pipelines\/\d+\/jobs$/.test(path)) {
      return newestFirst(
        this.pipelines[id - 1].reports.map((_, index) => ({
          id: id * 100 + index,
          artifacts_file: { filename: 'artifacts.zip' },
        })),
      );
    }
    const routes = {
      'GET /pipelines': () => newestFirst(this.pipelines.filter(({ sha }) => sha === query.get('sha'))),
      'GET /pipelines/': () => ({ json: this.pipelines[id - 1] }),
      'GET /user': () => ({ json: { id: BOT, name: 'project bot', commit_email: 'bot@users.example' } }),
      'GET /users': () => ({ json: query.get('username') === 'stranger' ? [] : [{ id: 9 }] }),
      'GET /merge_requests/': () =>
        last === '7' && { json: { diff_refs: { base_sha: this.remote?.head('main') ?? 'base' } } },
      'GET /merge_requests/7/notes': () => newestFirst(this.notes),
      'POST /merge_requests/7/notes': () => ({ status: 201, json: this.addNote(json.body) }),
      'PUT /merge_requests/7/notes/': () => ({ json: Object.assign(this.notes[last - 1000], json) }),
      'GET /repository/compare': () => {
        const { commits, paths } = this.remote.compare(query.get('from'), query.get('to'));
        return { json: { commits, diffs: paths.map((name) => ({ old_path: name, new_path: name })) } };
      },
      'POST /repository/commits': () => this.commit(json),
      'GET /merge_requests': () =>
        newestFirst(
          this.mergeRequests.filter((item) =>
            ['state', 'source_branch', 'target_branch'].every((key) => [item[key], 'all'].includes(query.get(key))),
          ),
        ),
      'POST /merge_requests': () => {
        if (
          this.mergeRequests.some(
            ({ state, source_branch }) => state === 'opened' && source_branch === json.source_branch,
          )
        ) {
          return {
            status: 409,
            json: { message: ['Another open merge request already exists for this source branch'] },
          };
        }
        const iid = 20 + this.mergeRequests.length;
        const web_url = `${this.url}/acme/app/-/merge_requests/${iid}`;
        this.mergeRequests.push({
          id: 5000 + iid,
          iid,
          web_url,
          state: 'opened',
          source_project_id: 42,
          target_project_id: 42,
          ...json,
        });
        return { status: 201, json: this.mergeRequests.at(-1) };
      },
      'PUT /merge_requests/': () => ({
        json: Object.assign(this.mergeRequests[last - 20], json, json.state_event === 'close' && { state: 'closed' }),
      }),
      'GET /issues': () => newestFirst(this.issues.filter((issue) => issue.state_event !== 'close')),
      'POST /issues': () => ({
        status: 201,
        json: this.issues[this.issues.push({ id: 900, iid: this.issues.length + 1, author: { id: BOT }, ...json }) - 1],
      }),
      'PUT /issues/': () => ({ json: Object.assign(this.issues[last - 1], json) }),
    };
    return routes[route]?.();
  }

  answerBranch(method, branch) {
    const id = this.remote.head(branch);
    if (!id) return { status: 404, json: { message: '404 Branch Not Found' } };
    if (method === 'GET') return { json: { name: branch, commit: { id } } };
    this.remote.git(['update-ref', '-d', `refs/heads/${branch}`]);
    return method === 'DELETE' && { status: 204 };
  }

  commit({ branch, start_sha: start, force, commit_message: message, actions }) {
    const refuse = (text) => ({ status: 400, json: { message: text } });
    if (this.remote.head(branch) && !force) return refuse(`A branch called '${branch}' already exists.`);
    if (
      actions.some(
        ({ action, file_path }) => (action === 'create') !== (this.remote.read(start, file_path) === undefined),
      )
    ) {
      return refuse("A file with this name already exists, or doesn't exist");
    }
    const files = Object.fromEntries(actions.map(({ file_path, content }) => [file_path, content]));
    const sha = this.remote.commit(branch, start, files, message);
    if (this.onPush && branch === 'pyguard/newest' && !message.includes('[skip ci]')) {
      const pipeline = {
        id: this.pipelines.length + 1,
        sha,
        status: 'running',
        web_url: `${this.url}/acme/app/-/pipelines`,
      };
      this.pipelines.push(pipeline);
      void this.onPush({ branch, commit: sha }).then((result) => Object.assign(pipeline, result));
    }
    return { status: 201, json: { id: sha } };
  }
}
