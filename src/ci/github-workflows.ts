// What the workflow files tell about the job that is running, and about PyGuard's daily run.
import { basename } from 'node:path';
import { UserError } from '../base/errors.js';
import type { Variables } from '../base/runtime.js';
import { readIfFile } from '../io/files.js';
import { expandGlob } from '../io/find-files.js';
import { parseYaml } from '../io/yaml.js';
import { at, entries, text } from '../project/lenient.js';
import { evaluate } from './github-expressions.js';
import { isWatched, pyGuardInputs } from './jobs/github-steps.js';

export const WORKFLOWS = '.github/workflows';

/** The text of each workflow, by its file's name. */
export type WorkflowTexts = ReadonlyMap<string, string>;

export function readWorkflowTexts(repositoryFolder: string): WorkflowTexts {
  const paths = expandGlob(repositoryFolder, `${WORKFLOWS}/*.{yml,yaml}`);
  return new Map(paths.map((path) => [basename(path), readIfFile(path)]));
}

/** The file of the workflow that was started. It may have called the one that has this job. */
export function startedWorkflow({ GITHUB_WORKFLOW_REF: ref = '' }: Variables): string | undefined {
  return /\/\.github\/workflows\/([^/@]+)@/.exec(ref)?.[1];
}

function jobsIn(source: string): [string, unknown][] {
  try {
    return entries(at(parseYaml(source, ''), 'jobs'));
  } catch (error) {
    if (error instanceof UserError) return [];
    throw error;
  }
}

/** Undefined where no file has a job of this id with the step. The started workflow comes first. */
export function findWatchedJob(
  texts: WorkflowTexts,
  id: string,
  started: string | undefined,
): { file: string; job: unknown } | undefined {
  const files = [...texts].filter(([, source]) => source.includes('watch'));
  for (const [file, source] of files.sort(([a], [b]) => Number(b === started) - Number(a === started))) {
    const job = jobsIn(source).find(([name]) => name === id)?.[1];
    if (isWatched(job)) return { file, job };
  }
  return undefined;
}

/** Whether the started workflow has left this job to another one, whose matrix the job cannot see. */
export function isCalled(texts: WorkflowTexts, id: string, started: string | undefined): boolean {
  const source = texts.get(started ?? '');
  return source !== undefined && !jobsIn(source).some(([name, job]) => name === id && at(job, 'steps'));
}

/** Whether a workflow moves the baselines, and whether one writes the comment for other workflows' runs. */
export function dailyRunIn(texts: WorkflowTexts): { advances: boolean; comments: boolean } {
  const inputs = [...texts.values()]
    .filter((source) => /mode['"]?: *['"]?advance/.test(source))
    .flatMap((source) => jobsIn(source).flatMap(([, job]) => pyGuardInputs(job)));
  const advancing = inputs.filter((item) => at(item, 'mode') === 'advance');
  return { advances: advancing.length > 0, comments: advancing.some((item) => at(item, 'workflow')) };
}

/** The job's `timeout-minutes`, which may be an expression of its matrix. */
export function timeLimitOf(job: unknown, matrix: unknown): number | undefined {
  const given = at(job, 'timeout-minutes');
  const minutes = typeof given === 'number' ? given : Number(evaluate(text(given) ?? '', { matrix }));
  return minutes > 0 ? minutes * 60 : undefined;
}
