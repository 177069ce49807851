// What a workflow does when the daily run starts it on its branch. New releases run there, unreviewed.
import { isTable, type Table } from '../../base/collections.js';
import { at, entries, tables, text, texts } from '../../project/lenient.js';
import { holds, type PartlyKnown } from '../github-expressions.js';
import { calledFile, isWatched } from './github-steps.js';
import { deploys } from './shell-steps.js';

export interface DispatchedJob {
  readonly file: string;
  readonly name: string;
  readonly isWatched: boolean;
  /** Completes "The job …". */
  readonly hazard?: string;
  readonly hasSecrets: boolean;
  /** It has the repository's default permissions, which no file tells. */
  readonly hasDefaultToken: boolean;
}

const DEPLOYING_ACTION =
  /pypi-publish|gh-pages|deploy|gh-release|create-release|semantic-release|release-please|auto-commit|add-and-commit|push-action@|create-pull-request/;
/** With these, an action alone can change what others get. */
const PUBLISHING_SCOPES = ['contents', 'packages', 'pages', 'deployments', 'all'];
const KNOWN_PATH =
  /^github\.(?:event_name|ref|ref_name|ref_type|ref_protected|head_ref|base_ref|event\.(?:pull_request|release|head_commit|action|label|schedule|number|ref|repository\.default_branch)\b.*)$/;

function onDispatch(branch: string, defaultBranch: string): PartlyKnown {
  const ref = `refs/heads/${branch}`;
  const event = { ref, repository: { default_branch: defaultBranch } };
  const github = {
    event_name: 'workflow_dispatch',
    ref,
    ref_name: branch,
    ref_type: 'branch',
    ref_protected: false,
    head_ref: '',
    base_ref: '',
    event,
  };
  return { contexts: { github }, isKnown: (path) => KNOWN_PATH.test(path) };
}

/** The jobs that may run, those of called workflows included. */
export function dispatchedJobs(
  workflows: ReadonlyMap<string, Table>,
  file: string,
  branches: { readonly newest: string; readonly main: string },
): DispatchedJob[] {
  const known = onDispatch(branches.newest, branches.main);
  function jobsOf(path: string, inherited: unknown, callers: readonly string[]): DispatchedJob[] {
    const workflow = workflows.get(path) ?? {};
    return entries(workflow.jobs).flatMap(([name, job]): DispatchedJob[] => {
      if (!mayRun(workflow, name, known, [])) return [];
      const permissions = at(job, 'permissions') ?? workflow.permissions ?? inherited;
      const called = calledFile(job);
      if (called) return callers.includes(called) ? [] : jobsOf(called, permissions, [...callers, path]);
      const hasSecrets = /secrets\.(?!GITHUB_TOKEN)/.test(JSON.stringify([job, workflow.env]));
      const hazard = hazardOf(job, permissions, known);
      return [
        { file: path, name, isWatched: isWatched(job), hazard, hasSecrets, hasDefaultToken: permissions === undefined },
      ];
    });
  }
  return jobsOf(file, undefined, []);
}

function mayHold(condition: unknown, known: PartlyKnown): boolean {
  return typeof condition === 'string' ? holds(condition, known) !== false : condition !== false;
}

function mayRun(workflow: Table, name: string, known: PartlyKnown, dependents: readonly string[]): boolean {
  const job = at(workflow, 'jobs', name);
  if (dependents.includes(name) || !mayHold(at(job, 'if'), known)) return false;
  const ignoresNeeds = /\b(?:always|cancelled|failure)\(/.test(text(at(job, 'if')) ?? '');
  return (
    ignoresNeeds ||
    texts([at(job, 'needs')].flat()).every((other) => mayRun(workflow, other, known, [...dependents, name]))
  );
}

function hazardOf(job: unknown, permissions: unknown, known: PartlyKnown): string | undefined {
  const steps = tables(at(job, 'steps')).filter((step) => mayHold(step.if, known));
  const deployment = [job, ...steps].find((step) => isDeployment(step, known));
  if (deployment) {
    return `would deploy, in \`${text(at(deployment, 'name') ?? at(deployment, 'uses')) ?? 'one of its scripts'}\``;
  }
  // A test job may have an environment for the sake of its secrets.
  const environment = text(at(job, 'environment', 'name') ?? at(job, 'environment'));
  if (environment && !isWatched(job)) return `would deploy to the environment \`${environment}\``;

  const scopes =
    permissions === 'write-all'
      ? ['all']
      : entries(permissions).flatMap(([scope, level]) => (level === 'write' ? scope : []));
  const runsCode = steps.some(({ run }) => run !== undefined) || !isTable(job) || !job.steps;
  const risky = scopes.filter((scope) => runsCode || PUBLISHING_SCOPES.includes(scope));
  return risky.length
    ? `would get a token that can write: \`${risky.map((scope) => `${scope}: write`).join(', ')}\``
    : undefined;
}

function isDeployment(step: unknown, known: PartlyKnown): boolean {
  const uses = text(at(step, 'uses')) ?? '';
  if (uses.includes('docker/build-push-action')) {
    const push = at(step, 'with', 'push');
    return push !== undefined && mayHold(push, known);
  }
  return DEPLOYING_ACTION.test(uses) || deploys(text(at(step, 'run')) ?? '');
}
