// What a workflow does when the daily run starts it on its branch. New releases run there, unreviewed.
import type { Table } from '../../base/collections.js';
import { truncate } from '../../base/text.js';
import { at, entries, tables, text, texts } from '../../project/lenient.js';
import { holds, type PartlyKnown } from '../github-expressions.js';
import { calledFile, isWatched, triggersOf } from './github-steps.js';
import { deploymentIn } from './shell-steps.js';

export interface DispatchedJob {
  readonly file: string;
  readonly name: string;
  readonly isWatched: boolean;
  /** It is in a workflow that starts when the dispatched one has ended. */
  readonly follows: boolean;
  /** So far it has run neither for pull requests nor for any branch. */
  readonly isNewlyReached: boolean;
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
const SECRET = /secrets\.(?!GITHUB_TOKEN|\w*(?:CODECOV|COVERALLS|CODACY))|"secrets":"inherit"/;
const OF_DISPATCH =
  /^github\.(?:event_name|ref|ref_name|ref_type|ref_protected|head_ref|base_ref|event\.(?:pull_request|release|head_commit|action|label|schedule|number|ref|repository\.default_branch)\b.*)$/;

function onDispatch(branch: string, main: string): PartlyKnown {
  const ref = `refs/heads/${branch}`;
  const event = { ref, repository: { default_branch: main } };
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
  return { contexts: { github }, isKnown: (path) => OF_DISPATCH.test(path) };
}

function afterDispatch(branch: string): PartlyKnown {
  const github = {
    event_name: 'workflow_run',
    event: { workflow_run: { event: 'workflow_dispatch', head_branch: branch } },
  };
  return {
    contexts: { github },
    isKnown: (path) => /^github\.(?:event_name|event\.workflow_run\.(?:event|head_branch))$/.test(path),
  };
}

const ON_PULL_REQUEST: PartlyKnown = {
  contexts: { github: { event_name: 'pull_request' } },
  isKnown: (path) => path === 'github.event_name',
};

interface Reach {
  readonly known: PartlyKnown;
  readonly permissions?: unknown;
  readonly follows: boolean;
  readonly isNew: boolean;
  readonly callers: readonly string[];
}

/** The jobs that may run: the workflow's own, those that it calls, and those of workflows that follow it. */
export function dispatchedJobs(
  workflows: ReadonlyMap<string, Table>,
  file: string,
  { newest, main }: { readonly newest: string; readonly main: string },
): DispatchedJob[] {
  const started = workflows.get(file) ?? {};
  const events = triggersOf(started);
  const isForAnyBranch = events.includes('push') && !at(started, 'on', 'push', 'branches');
  const isNew = !events.includes('pull_request') && !isForAnyBranch;
  const followers = [...workflows].filter(([path, { on }]) => {
    const isNamed = texts([at(on, 'workflow_run', 'workflows')].flat()).includes(text(started.name) ?? file);
    const isFiltered = texts([at(on, 'workflow_run', 'branches')].flat()).some((branch) => !branch.includes('*'));
    return isNamed && !isFiltered && !path.includes('pyguard-daily');
  });
  return [
    ...jobsOf(workflows, file, { known: onDispatch(newest, main), follows: false, isNew, callers: [] }),
    ...followers.flatMap(([path]) =>
      jobsOf(workflows, path, { known: afterDispatch(newest), follows: true, isNew, callers: [] }),
    ),
  ];
}

function jobsOf(workflows: ReadonlyMap<string, Table>, file: string, reach: Reach): DispatchedJob[] {
  const workflow = workflows.get(file) ?? {};
  const { known, follows, callers } = reach;
  return entries(workflow.jobs).flatMap(([name, job]): DispatchedJob[] => {
    if (!mayRun(workflow, name, known, [])) return [];
    const permissions = at(job, 'permissions') ?? workflow.permissions ?? reach.permissions;
    const isNew = reach.isNew || (!follows && !mayRun(workflow, name, ON_PULL_REQUEST, []));
    const called = calledFile(job);
    if (called) {
      return callers.includes(called)
        ? []
        : jobsOf(workflows, called, { ...reach, permissions, isNew, callers: [...callers, file] });
    }

    const hasSecrets = SECRET.test(JSON.stringify([job, workflow.env]));
    // A workflow that follows is made to have a token, and runs no new release with it.
    const hazard =
      deploymentOf(job, known) ??
      (follows ? undefined : writingToken(job, permissions)) ??
      (isNew && hasSecrets && !isWatched(job)
        ? 'would run with its secrets, which it does for no pull request'
        : undefined);
    return [
      {
        file,
        name,
        follows,
        hazard,
        hasSecrets,
        isNewlyReached: isNew,
        isWatched: isWatched(job),
        hasDefaultToken: permissions === undefined,
      },
    ];
  });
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

function deploymentOf(job: unknown, known: PartlyKnown): string | undefined {
  const steps = tables(at(job, 'steps')).filter((step) => mayHold(step.if, known));
  const [means] = [job, ...steps].flatMap((step) => deployingPart(step, known) ?? []);
  if (means) return `would deploy with \`${truncate(means, 60)}\``;
  // A test job may have an environment for the sake of its secrets.
  const environment = text(at(job, 'environment', 'name') ?? at(job, 'environment'));
  return environment && !isWatched(job) ? `would deploy to the environment \`${environment}\`` : undefined;
}

/** The action or the command with which a step deploys. */
function deployingPart(step: unknown, known: PartlyKnown): string | undefined {
  const uses = text(at(step, 'uses'))?.replace(/@[\da-f]{40}$/, '@') ?? '';
  const push = uses.includes('docker/build-push-action') ? at(step, 'with', 'push') : undefined;
  if (DEPLOYING_ACTION.test(uses) || (push !== undefined && mayHold(push, known))) return uses.replace(/@.*/, '');
  return deploymentIn(text(at(step, 'run')) ?? '');
}

function writingToken(job: unknown, permissions: unknown): string | undefined {
  const scopes =
    permissions === 'write-all'
      ? ['all']
      : entries(permissions).flatMap(([scope, level]) => (level === 'write' ? scope : []));
  const runsCode = !at(job, 'steps') || tables(at(job, 'steps')).some(({ run }) => run !== undefined);
  const risky = scopes.filter((scope) => runsCode || PUBLISHING_SCOPES.includes(scope));
  return risky.length
    ? `would get a token that can write: \`${risky.map((scope) => `${scope}: write`).join(', ')}\``
    : undefined;
}
