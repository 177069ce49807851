import * as v from 'valibot';
import { readBytes } from '../io/files.js';
import { tryJson } from '../io/json.js';
import type { Variables } from '../model/runtime.js';
import type { GitHubRepository } from './github.js';

const event = v.object({
  pull_request: v.optional(
    v.object({ number: v.number(), base: v.optional(v.object({ sha: v.optional(v.string()) })) }),
  ),
});

/** The parts of the workflow's event that PyGuard uses. */
export function readEvent({ GITHUB_EVENT_PATH: file }: Variables): v.InferOutput<typeof event> {
  const result = v.safeParse(event, file && tryJson(readBytes(file)?.toString() ?? ''));
  return result.success ? result.output : {};
}

export function workflowRepository(variables: Variables, token: string | undefined): GitHubRepository | undefined {
  const { GITHUB_API_URL: api, GITHUB_REPOSITORY: repository } = variables;
  return api && repository ? { api, repository, token: token ?? variables.GITHUB_TOKEN } : undefined;
}
