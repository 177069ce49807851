import * as v from 'valibot';
import type { Variables } from '../base/runtime.js';
import { readBytes } from '../io/files.js';
import { tryJson } from '../io/json.js';
import type { Build } from './build.js';

const commit = v.optional(v.object({ sha: v.optional(v.string()) }));
const event = v.object({
  pull_request: v.optional(v.object({ number: v.number(), base: commit, head: commit })),
  workflow_run: v.optional(
    v.object({
      event: v.string(),
      head_sha: v.string(),
      head_branch: v.string(),
      head_repository: v.object({ full_name: v.string() }),
    }),
  ),
});

export function fromWorkflow(variables: Variables): Build {
  const { GITHUB_API_URL: api, GITHUB_REPOSITORY: path, GITHUB_EVENT_PATH: file } = variables;
  const parsed = v.safeParse(event, file && tryJson(readBytes(file)?.toString() ?? ''));
  const { pull_request: pull, workflow_run: run } = parsed.success ? parsed.output : {};
  const head =
    run && ['pull_request', 'push'].includes(run.event)
      ? {
          kind: 'head' as const,
          commit: run.head_sha,
          branch: run.head_branch,
          repository: run.head_repository.full_name,
        }
      : undefined;
  const isTarget = variables.GITHUB_EVENT_NAME === 'pull_request_target';
  const own = pull && {
    kind: 'number' as const,
    number: pull.number,
    base: pull.base?.sha,
    head: pull.head?.sha,
    merge: isTarget ? undefined : variables.GITHUB_SHA,
    mayBeElsewhere: isTarget,
  };
  return {
    repository: api && path ? { host: 'github', api, path } : undefined,
    pull: own ?? head,
    queued: variables.GITHUB_EVENT_NAME === 'merge_group' || undefined,
  };
}

const endedRun = v.object({
  workflow_run: v.object({ id: v.number(), event: v.string(), path: v.optional(v.string()) }),
});

/** The run whose end has started this one. */
export function precedingRun({
  GITHUB_EVENT_PATH: file,
}: Variables): v.InferOutput<typeof endedRun>['workflow_run'] | undefined {
  const parsed = v.safeParse(endedRun, file && tryJson(readBytes(file)?.toString() ?? ''));
  return parsed.success ? parsed.output.workflow_run : undefined;
}
