// CircleCI has no local runner for workflows, so this follows its configuration reference for what the orb uses.
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { ROOT } from '../../scripts/tools.js';
import { Folder, scratch } from './folder.js';

const orb = parse(readFileSync(join(ROOT, 'circleci/orb.yml'), 'utf8'));
const WITHOUT_EFFECT = ['restore_cache', 'save_cache', 'store_test_results', 'store_artifacts'];
const JOB_KEYS = ['name', 'requires', 'context', 'matrix'];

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
    if (type.endsWith('check')) return flatten(stepsOf(orb.commands.check, { ...body, source }), source);
    return [[type, body]];
  });
}

/** Runs one job in a fresh checkout. Its steps stop at the first failure, and that includes `persist_to_workspace`. */
async function runJob(workspace, steps, variables, shared) {
  const job = new Folder();
  const bashEnv = join(scratch('bash-env-'), 'exports');
  let output = '';
  for (const [type, body] of steps) {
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
        ['bash', '--norc', '-eo', 'pipefail', '-c', `cd "$0"\n${body.command ?? body}`, job.folder],
        { ...variables, ...Object.fromEntries(environment), CIRCLECI: 'true', BASH_ENV: bashEnv, SHLVL: '2' },
      );
      output += stdout + stderr;
      if (code !== 0) return { passed: false, output };
    } else expect(WITHOUT_EFFECT).toContain(type);
  }
  return { passed: true, output };
}

/** Runs the jobs of a file's first workflow in their order, and returns the result of each leg by its name. */
export async function runCircleCiWorkflow(workspace, file, { source, variables, contexts }) {
  const config = parse(workspace.read(file).replaceAll('/tmp/pyguard', scratch('attached-')));
  const shared = scratch('workspace-');
  const [results, statuses] = [{}, {}];
  for (const [job, use] of Object.values(config.workflows)[0].jobs.map(named)) {
    const isDue = (use.requires ?? []).map(named).every(([name, allowed]) => {
      expect(Object.keys(statuses)).toContain(name);
      return statuses[name].every((status) => (Array.isArray(allowed) ? allowed : ['success']).includes(status));
    });
    if (!isDue) continue;
    const given = Object.fromEntries(Object.entries(use).filter(([key]) => !JOB_KEYS.includes(key)));
    const legs = Object.entries(use.matrix?.parameters ?? {}).reduce(
      (all, [key, values]) => all.flatMap((leg) => values.map((value) => ({ ...leg, [key]: value }))),
      [{}],
    );
    const alias = use.matrix?.alias ?? use.name ?? job;
    statuses[alias] = [];
    for (const leg of legs) {
      const steps = flatten(stepsOf(config.jobs[job] ?? orb.jobs.check, { ...given, ...leg }), source);
      const result = await runJob(workspace, steps, { ...variables, ...contexts[use.context] }, shared);
      results[[alias, ...Object.values(leg)].join('-')] = result;
      statuses[alias].push(result.passed ? 'success' : 'failed');
    }
  }
  return results;
}
