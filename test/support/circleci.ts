// CircleCI has no local runner for workflows, so this follows its configuration reference for what the orb uses.
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { ROOT } from '../../scripts/tools.js';
import { Folder, scratch } from './folder.js';
import { StandIn } from './server.js';

const orb = parse(readFileSync(join(ROOT, 'circleci/orb.yml'), 'utf8'));
const WITHOUT_EFFECT = ['restore_cache', 'save_cache', 'store_test_results'];
const JOB_KEYS = ['name', 'requires', 'context', 'matrix', 'filters'];

const named = (item) => (typeof item === 'string' ? [item, {}] : Object.entries(item)[0]);

/** The steps of a job or a command, with its parameters filled in. */
function stepsOf({ parameters = {}, steps }, given) {
  expect(Object.keys(given).filter((key) => !(key in parameters))).toEqual([]);
  const valueOf = (key) => given[key] ?? parameters[key].default;
  return JSON.parse(JSON.stringify(steps), (_, value) => {
    if (typeof value !== 'string') return value;
    const whole = /^<< parameters\.(\S+) >>$/.exec(value);
    return whole ? valueOf(whole[1]) : value.replace(/<< parameters\.(\S+) >>/g, (_, key) => valueOf(key));
  });
}

/** Replaces commands and conditions by the plain steps that they stand for. */
function flatten(steps, source) {
  return steps.map(named).flatMap(([type, body]) => {
    if (type === 'steps') return flatten(body, source);
    if (type === 'when') return body.condition ? flatten(body.steps, source) : [];
    const command = orb.commands[type.replace('pyguard/', '')];
    if (command) return flatten(stepsOf(command, command.parameters ? { ...body, source } : {}), source);
    return [[type, body]];
  });
}

/** Runs one job in a fresh checkout. After a failure, only artifacts are stored and the steps for that case run. */
async function runJob(workspace, steps, variables, shared) {
  const job = new Folder();
  const bashEnv = join(scratch('bash-env-'), 'exports');
  let [output, passed, report] = ['', true, undefined];
  for (const [type, body] of steps) {
    if (type === 'store_artifacts' && job.has(`${body.path}/report.json`)) {
      report = job.read(`${body.path}/report.json`);
    }
    if (type === 'store_artifacts' || passed === (body.when === 'on_fail')) continue;
    if (type === 'checkout') await workspace.must(['git', 'clone', '--quiet', '.', job.folder]);
    else if (type === 'attach_workspace') cpSync(shared, body.at, { recursive: true });
    else if (type === 'persist_to_workspace') {
      for (const path of body.paths) {
        if (!existsSync(job.path(body.root, path))) return { passed: false, output };
        cpSync(job.path(body.root, path), join(shared, path), { recursive: true, force: false, errorOnExist: true });
      }
    } else if (type === 'run') {
      const environment = Object.entries(body.environment ?? {}).map(([name, value]) => [
        name,
        String(typeof value === 'boolean' ? Number(value) : value),
      ]);
      const { code, stdout, stderr } = await workspace.run(
        ['env', '-C', job.folder, 'bash', '--norc', '-eo', 'pipefail', '-c', body.command ?? body],
        { ...variables, ...Object.fromEntries(environment), CIRCLECI: 'true', BASH_ENV: bashEnv, SHLVL: '2' },
      );
      output += stdout + stderr;
      passed &&= code === 0;
    } else expect(WITHOUT_EFFECT).toContain(type);
  }
  return { passed, output, report };
}

/** Runs the jobs of a file's first workflow in their order, and returns the result of each leg by its name. */
export async function runCircleCiWorkflow(workspace, file, { source, variables, contexts, results = {} }) {
  const config = parse(workspace.read(file).replaceAll('/tmp/pyguard', scratch('attached-')));
  const shared = scratch('workspace-');
  const statuses = {};
  for (const [job, use] of Object.values(config.workflows)[0].jobs.map(named)) {
    const isDue = (use.requires ?? []).map(named).every(([name, allowed]) => {
      expect(Object.keys(statuses)).toContain(name);
      return statuses[name].every((status) => (Array.isArray(allowed) ? allowed : ['success']).includes(status));
    });
    const { only = variables.CIRCLE_BRANCH, ignore } = use.filters?.branches ?? {};
    if (!isDue || only !== variables.CIRCLE_BRANCH || (ignore && ignore === only)) continue;
    const given = Object.fromEntries(Object.entries(use).filter(([key]) => !JOB_KEYS.includes(key)));
    const legs = Object.entries(use.matrix?.parameters ?? {}).reduce(
      (all, [key, values]) => all.flatMap((leg) => values.map((value) => ({ ...leg, [key]: value }))),
      [{}],
    );
    const alias = use.matrix?.alias ?? use.name ?? job;
    statuses[alias] = [];
    for (const leg of legs) {
      const steps = flatten(
        stepsOf(config.jobs?.[job] ?? orb.jobs[job.replace('pyguard/', '')], { ...given, ...leg }),
        source,
      );
      const name = [alias, ...Object.values(leg)].join('-');
      const result = await runJob(
        workspace,
        steps,
        { ...variables, ...contexts[use.context], CIRCLE_JOB: name },
        shared,
      );
      results[name] = result;
      statuses[alias].push(result.passed ? 'success' : 'failed');
    }
  }
  return results;
}

/** CircleCI's API v2, for pipelines of one workflow each. `results` are those of `runCircleCiWorkflow`. */
export class CircleCiApi extends StandIn {
  pipelines = [];

  answer({ path, headers }) {
    if (headers['circle-token'] !== 'circle-secret-for-tests') return { status: 404, json: { message: 'Not found' } };
    const list = (items) => ({ json: { items, next_page_token: null } });
    const number = Number(/\/(\d+)/.exec(path)?.[1]);
    const jobsOf = (id) => Object.values(this.pipelines[id].results);
    const reportOf = () => jobsOf(Math.floor(number / 100))[number % 100].report;
    const slug = 'gh/acme/app';
    return {
      '/workflow/N': () => ({ json: { project_slug: slug } }),
      [`/project/${slug}/pipeline`]: () =>
        list(
          this.pipelines.map(({ commit }, id) => ({ id: `${id}`, number: id, vcs: { revision: commit } })).reverse(),
        ),
      '/pipeline/N/workflow': () => list([{ id: `${number}`, status: this.pipelines[number].status }]),
      '/workflow/N/job': () =>
        list(jobsOf(number).map((_, index) => ({ project_slug: slug, job_number: number * 100 + index }))),
      [`/project/${slug}/N/artifacts`]: () =>
        list(reportOf() ? [{ path: 'pyguard-output/report.json', url: `${this.url}/output/${number}` }] : []),
      '/output/N': () => ({ body: reportOf() }),
    }[path.replace('/api/v2', '').replace(/\/\d+/, '/N')]?.();
  }
}
