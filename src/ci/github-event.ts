import * as v from 'valibot';
import type { Variables } from '../base/runtime.js';
import { readBytes } from '../io/files.js';
import { tryJson } from '../io/json.js';
import type { Build } from './build.js';

const event = v.object({
  pull_request: v.optional(
    v.object({ number: v.number(), base: v.optional(v.object({ sha: v.optional(v.string()) })) }),
  ),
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
    run?.event === 'pull_request'
      ? {
          kind: 'head' as const,
          commit: run.head_sha,
          branch: run.head_branch,
          repository: run.head_repository.full_name,
        }
      : undefined;
  return {
    repository: api && path ? { host: 'github', api, path } : undefined,
    pull: pull ? { kind: 'number', number: pull.number, base: pull.base?.sha } : head,
    queued: variables.GITHUB_EVENT_NAME === 'merge_group' || undefined,
  };
}
