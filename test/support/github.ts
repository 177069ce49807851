import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { ROOT } from '../../scripts/tools.js';
import { actionsRoutes } from './github-actions.js';
import { gitRoutes } from './github-git.js';
import { StandIn } from './server.js';

const spec = JSON.parse(
  readFileSync(join(ROOT, 'node_modules/@octokit/openapi/generated/api.github.com.json'), 'utf8'),
);
const ajv = new Ajv({ strict: false, validateFormats: false, validateSchema: false });
// OpenAPI allows `nullable` where no type is given, and Ajv does not.
const forAjv = (schema) =>
  JSON.parse(JSON.stringify(schema), (_, value) =>
    value?.nullable === true && !value.type ? { anyOf: [{ ...value, nullable: undefined }, { type: 'null' }] } : value,
  );
const components = { schemas: forAjv(spec.components.schemas) };
const validators = new Map();

function conform(value, content, what) {
  const schema = content?.['application/json']?.schema;
  if (!schema) throw new Error(`GitHub documents no JSON for this ${what}`);
  if (!validators.has(schema)) validators.set(schema, ajv.compile({ ...forAjv(schema), components }));
  const validate = validators.get(schema);
  if (!validate(value)) throw new Error(`the ${what} breaks GitHub's schema: ${ajv.errorsText(validate.errors)}`);
}

const example = (name) => spec.components.examples[name].value;
const user = (login) => ({ ...example('issue-comment').user, login, type: login.endsWith('[bot]') ? 'Bot' : 'User' });

export const TOKEN = 'token-for-tests';
export const BASE_SHA = 'b'.repeat(40);
const BOT = 'github-actions[bot]';
const REFUSED = { status: 403, json: { message: 'Resource not accessible by integration' } };

/** One repository, `acme/app`, with pull request 7. Requests and replies are checked against GitHub's OpenAPI file. */
export class GitHub extends StandIn {
  comments = [];
  issues = [];
  pulls = [];
  runs = [];
  artifactService = undefined;
  onDispatch = undefined;
  baseFiles = {};
  login = BOT;
  readOnly = false;
  /** The repository's setting that lets a workflow open pull requests. */
  mayOpenPulls = true;
  /** A real repository. Without one, there are only `baseFiles`. */
  remote = undefined;
  /** `/api/v3` on GitHub Enterprise Server. */
  prefix = '';

  get api() {
    return this.url + this.prefix;
  }

  addComment(body, login = BOT) {
    const id = 1000 + this.comments.length;
    this.comments.push({
      ...example('issue-comment'),
      id,
      body,
      user: user(login),
      html_url: `${this.url}/acme/app/pull/7#issuecomment-${id}`,
    });
    return this.comments.at(-1);
  }

  addPull(number, repository, sha) {
    const [pull] = example('pull-request-simple-items');
    const head = {
      ...pull.head,
      sha,
      label: `${repository.split('/')[0]}:topic`,
      repo: { ...pull.head.repo, full_name: repository },
    };
    this.pulls.push({ ...pull, labels: [], requested_teams: [], number, head });
  }

  /** What a person does with the newest pull request. */
  endRequest(how) {
    const pull = this.pulls.at(-1);
    pull.head.sha = this.remote.head(pull.head.label.split(':')[1]);
    Object.assign(pull, { state: 'closed', merged_at: how === 'merged' ? '2026-01-01T00:00:00Z' : null });
  }

  page(items, { query, path }) {
    const [size, page] = [Math.min(Number(query.get('per_page') ?? 30), 100), Number(query.get('page') ?? 1)];
    const headers = items.length > size * page ? { link: `<${this.url}${path}?page=${page + 1}>; rel="next"` } : {};
    return { json: items.slice(size * (page - 1), size * page), headers };
  }

  routes = {
    ...gitRoutes(this, example),
    ...actionsRoutes(this, example),
    'GET /user': () =>
      this.login === BOT
        ? REFUSED
        : {
            json: {
              ...example('private-user-response-with-public-and-private-profile-information'),
              login: this.login,
            },
          },
    'GET /repos/{owner}/{repo}/issues/{issue_number}/comments': (request, number) =>
      number === '7' && this.page(this.comments, request),
    'POST /repos/{owner}/{repo}/issues/{issue_number}/comments': ({ json }, number) =>
      number === '7' && { status: 201, json: this.addComment(json.body, this.login) },
    'PATCH /repos/{owner}/{repo}/issues/comments/{comment_id}': ({ json }, id) => ({
      json: Object.assign(this.comments[id - 1000], json),
    }),
    'GET /repos/{owner}/{repo}/pulls': (request) =>
      this.page(
        this.pulls
          .filter(({ head, state }) => state === request.query.get('state') && head.label === request.query.get('head'))
          .reverse(),
        request,
      ),
    'GET /repos/{owner}/{repo}/pulls/{pull_number}': (_, number) => {
      const pull = { ...example('pull-request'), labels: [], requested_teams: [] };
      const end = (side, branch) => ({ ...pull[side], sha: this.remote?.head(branch) ?? pull[side].sha });
      return number === '7' && { json: { ...pull, base: end('base', 'main'), head: end('head', 'topic') } };
    },
    'GET /repos/{owner}/{repo}/compare/{basehead}': (_, range) => {
      const comparison = example('commit-comparison');
      const { mergeBase = BASE_SHA, commits = [], paths = [] } = this.remote?.compare(...range.split('...')) ?? {};
      const [commit] = comparison.commits;
      return {
        json: {
          ...comparison,
          merge_base_commit: { ...comparison.merge_base_commit, sha: mergeBase },
          commits: commits.map(({ id, message }) => ({ ...commit, sha: id, commit: { ...commit.commit, message } })),
          files: paths.map((filename) => ({ ...comparison.files[0], filename })),
        },
      };
    },
    'GET /repos/{owner}/{repo}/issues': (request) =>
      this.page(
        this.issues.filter(({ state }) => state === request.query.get('state')),
        request,
      ),
    'POST /repos/{owner}/{repo}/issues': ({ json }) => {
      this.issues.push({
        ...example('issue'),
        pull_request: undefined,
        number: 100 + this.issues.length,
        user: user(this.login),
        state: 'open',
        ...json,
      });
      return { status: 201, json: this.issues.at(-1) };
    },
    'PATCH /repos/{owner}/{repo}/issues/{issue_number}': ({ json }, number) => ({
      json: Object.assign(this.issues[number - 100], json),
    }),
    'GET /repos/{owner}/{repo}/contents/{path}': ({ query, headers }, path) => {
      const [ref, file] = [query.get('ref'), decodeURIComponent(path)];
      if (this.remote && !headers.accept.includes('raw')) {
        const kind = this.remote.kindOf(ref, file);
        if (!kind) return { status: 404, json: { message: 'Not Found' } };
        const names = () => this.remote.lines('ls-tree', '--name-only', `${ref}:${file}`);
        const content =
          kind === 'tree'
            ? names().map((name) => ({ type: 'file', name }))
            : example('content-file-response-if-content-is-a-file');
        return { body: JSON.stringify(content), headers: { 'content-type': 'application/json' } };
      }
      if ((ref !== BASE_SHA && !this.remote) || !headers.accept.includes('raw')) return undefined;
      const body = this.remote ? this.remote.read(ref, file) : this.baseFiles[file];
      return body === undefined ? { status: 404, json: { message: 'Not Found' } } : { body };
    },
  };

  answer(request) {
    if (![`Bearer ${TOKEN}`, `token ${TOKEN}`].includes(request.headers.authorization)) {
      return { status: 401, json: { message: 'Bad credentials' } };
    }
    for (const [route, handle] of Object.entries(this.routes)) {
      const [method, template] = route.split(' ');
      const pattern = template
        .replace('{owner}/{repo}', 'acme/app')
        .replace(/\{(path|ref)\}/, '(.+)')
        .replace(/\{\w+\}/g, '([\\w.-]+)');
      const match = method === request.method && new RegExp(`^${this.prefix}${pattern}$`).exec(request.path);
      if (!match) continue;
      const operation = spec.paths[template][method.toLowerCase()];
      if (method !== 'GET') {
        if (method !== 'DELETE') conform(request.json, operation.requestBody.content, 'request');
        if (this.readOnly) return REFUSED;
        if (request.json?.body?.length > 65_536) return { status: 422, json: { message: 'Validation Failed' } };
      }
      const reply = handle(request, match[1]);
      if (reply?.json && (reply.status ?? 200) < 300) {
        conform(reply.json, operation.responses[reply.status ?? 200].content, 'reply');
      }
      return reply;
    }
    return undefined;
  }
}
