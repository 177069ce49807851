// CircleCI's pipelines, as the daily run drives them and as the job that comments reads them.
import { isTable, type Table } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { PLUGIN_PATHS } from '../config/plugin-interface.js';
import type { Network } from '../io/http-types.js';
import { send, withRetries } from '../io/http.js';
import { tryJson } from '../io/json.js';
import { at, tables, text } from '../project/lenient.js';
import type { Report } from '../report/report.js';
import { MAX_PAGES, refusalOf, unexpectedReply } from './hosts/host.js';
import { type FinishedRun, type Pipelines, reportsIn, waitFor, waitForStart } from './pipelines.js';

const ADVICE = "Store a CircleCI API token that may read the project as CIRCLE_TOKEN in this job's context.";
const UNDER_WAY = ['running', 'failing'];

export class CircleCi {
  private readonly origin: string;

  constructor(private readonly network: Network) {
    const url = network.variables.CIRCLE_BUILD_URL ?? '';
    if (!URL.canParse(url)) {
      throw new UserError('CIRCLE_BUILD_URL is not set, so PyGuard cannot tell where to ask CircleCI.');
    }
    this.origin = new URL(url).origin.replace('//app.', '//');
  }

  /** The reports of all jobs of a workflow that have ended. */
  async reportsOf(workflow = this.network.variables.CIRCLE_WORKFLOW_ID ?? ''): Promise<Report[]> {
    const files: Buffer[] = [];
    for (const { project_slug: slug, job_number: number } of await this.list(`/workflow/${workflow}/job`)) {
      const artifacts =
        typeof number === 'number' ? await this.list(`/project/${text(slug) ?? ''}/${number}/artifacts`) : [];
      const url = text(artifacts.find(({ path }) => path === PLUGIN_PATHS.report)?.url);
      if (url) files.push(await this.get(url));
    }
    return reportsIn(files);
  }

  /** `lockConfig` is the text of the configuration that has only PyGuard's jobs. */
  pipelines(lockConfig: string): Pipelines {
    return {
      isStartedByPush: true,
      filesFor: (kind) => (kind === 'lock' ? [{ path: '.circleci/config.yml', text: lockConfig, isNew: false }] : []),
      run: async (_, branch, commit) => [await this.finish(branch, commit)],
    };
  }

  private async finish(branch: string, commit: string): Promise<FinishedRun> {
    const slug =
      text((await this.json(`/workflow/${this.network.variables.CIRCLE_WORKFLOW_ID ?? ''}`)).project_slug) ?? '';
    const isOfCommit = (item: Table): boolean =>
      [at(item, 'vcs', 'revision'), at(item, 'trigger_parameters', 'git', 'checkout_sha')].includes(commit);
    const pipeline = await waitForStart(async () => {
      const found = tables(
        (await this.json(`/project/${slug}/pipeline?branch=${encodeURIComponent(branch)}`)).items,
      ).find(isOfCommit);
      return found && (await this.list(`/pipeline/${text(found.id) ?? ''}/workflow`)).length ? found : undefined;
    });
    if (!pipeline) {
      throw new UserError(
        `no workflow has started for the branch ${branch}. The project must build every push, not only pull requests.`,
      );
    }
    const url = `the pipeline ${Number(pipeline.number)}`;
    const workflows = await waitFor(url, async () => {
      const all = await this.list(`/pipeline/${text(pipeline.id) ?? ''}/workflow`);
      return all.some(({ status }) => UNDER_WAY.includes(text(status) ?? '')) ? undefined : all;
    });
    const reports = await Promise.all(workflows.map(({ id }) => this.reportsOf(text(id))));
    return { url, passed: workflows.every(({ status }) => status === 'success'), reports: reports.flat() };
  }

  private async list(path: string): Promise<Table[]> {
    const all: Table[] = [];
    for (let page = 0, token: string | undefined = ''; token !== undefined && page < MAX_PAGES; page++) {
      const reply = await this.json(token ? `${path}?page-token=${encodeURIComponent(token)}` : path);
      all.push(...tables(reply.items));
      token = text(reply.next_page_token);
    }
    return all;
  }

  private async json(path: string): Promise<Table> {
    const value = tryJson((await this.get(`${this.origin}/api/v2${path}`)).toString());
    if (!isTable(value)) throw unexpectedReply();
    return value;
  }

  /** Artifacts are served from a domain of their own. The token goes to no other. */
  private async get(url: string): Promise<Buffer> {
    const { origin, hostname } = new URL(url);
    const token =
      origin === this.origin || hostname.endsWith('.circle-artifacts.com')
        ? this.network.variables.CIRCLE_TOKEN
        : undefined;
    const { status, body } = await withRetries(() =>
      send({ url, credentials: token ? { 'circle-token': token } : {} }, this.network),
    );
    if (status >= 300) throw refusalOf(status, tryJson(body.toString()), ADVICE);
    return body;
  }
}
