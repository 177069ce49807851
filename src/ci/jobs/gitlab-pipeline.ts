// What the jobs of a GitLab pipeline have, by themselves or from those that they extend.
import { isTable, type Table } from '../../base/collections.js';
import { PLUGIN_PATHS } from '../../config/plugin-interface.js';
import { at, entries, texts } from '../../project/lenient.js';

export const PIPELINE = '.gitlab-ci.yml';
export const GITLAB_OWN_FILE = '.gitlab/pyguard.yml';
export const OUTPUT = PLUGIN_PATHS.output;
const NO_JOBS = ['default', 'include', 'stages', 'variables', 'workflow', 'image', 'services', 'cache'];

/** The job's name, and those of the jobs that it extends, the nearest first. */
export function lineage(pipeline: Table, name: string): string[] {
  const names = new Set([name]);
  for (const current of names) {
    for (const parent of texts([at(pipeline, current, 'extends')].flat()).reverse()) names.add(parent);
  }
  return [...names];
}

export function ownerOf(pipeline: Table, name: string, ...keys: string[]): string | undefined {
  return lineage(pipeline, name).find((job) => at(pipeline, job, ...keys) !== undefined);
}

export const valueOf = (pipeline: Table, name: string, ...keys: string[]): unknown =>
  at(pipeline, ownerOf(pipeline, name, ...keys) ?? name, ...keys);
export const scriptOf = (pipeline: Table, name: string): string =>
  texts([valueOf(pipeline, name, 'before_script'), valueOf(pipeline, name, 'script')].flat(4)).join('\n');

export function jobNames(pipeline: Table): string[] {
  return entries(pipeline).flatMap(([name, job]) =>
    isTable(job) && !name.startsWith('.') && !NO_JOBS.includes(name) ? name : [],
  );
}
