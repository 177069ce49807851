// The workflows of a CircleCI configuration: where they run a job, and the jobs that PyGuard adds to them.
import { groupBy, isTable, type Table, unique } from '../../base/collections.js';
import { at, entries, items, text } from '../../project/lenient.js';
import { ORB_REPORTS, ORB_WORKSPACE } from '../starters/plugin-starters.js';
import { NotUnderstood } from './existing-job.js';
import { type YamlEditor, yamlLines } from './yaml-editor.js';

/** One place where a workflow runs a job. With a matrix, it is several legs. */
export interface JobUse {
  readonly workflow: string;
  /** The name by which other jobs can require it. */
  readonly name: string;
  readonly options: Table;
}

/** The orb has a command and a job of this name. */
export const pyguardCheck = (inputs: Table): Table => ({ 'pyguard/check': inputs });

export function usesOf({ workflows }: Table, job: string): JobUse[] {
  return entries(workflows).flatMap(([workflow, settings]) =>
    items(at(settings, 'jobs')).flatMap((entry) => {
      const options = entry === job ? {} : at(entry, job);
      if (!isTable(options)) return [];
      return { workflow, name: text(isTable(options.matrix) ? options.matrix.alias : options.name) ?? job, options };
    }),
  );
}

/** A job that merges the reports of others, whether those passed or failed. */
export function mergeJob(requires: readonly string[], inputs: Table): Table {
  return pyguardCheck({
    ...inputs,
    mode: 'merge',
    reports: ORB_REPORTS,
    requires: requires.map((name) => ({ [name]: ['success', 'failed'] })),
    install: [{ attach_workspace: { at: ORB_WORKSPACE } }],
  });
}

/** Adds the job that comments to each workflow that runs the tests. Where that cannot be done, it edits nothing and throws. */
export function addCommentJobs(editor: YamlEditor, job: string, uses: readonly JobUse[]): void {
  if (!uses.length) throw new NotUnderstood('no workflow runs it');
  if ((at(editor.data, 'jobs', job, 'parallelism') ?? 1) !== 1) throw new NotUnderstood('it has `parallelism`');
  const workflows = [...groupBy(uses, ({ workflow }) => workflow)].map(([workflow, group]) => ({
    path: ['workflows', workflow, 'jobs'],
    names: group.map(({ name }) => name),
  }));
  for (const { path, names } of workflows) {
    if (unique(names).length < names.length) throw new NotUnderstood('a workflow runs it twice under one name');
    editor.requireList(path);
  }
  for (const { path, names } of workflows) {
    editor.appendItems(path, yamlLines([mergeJob(names, { name: 'pyguard-comment', context: 'pyguard-comment' })]));
  }
}
