// Takes out of a GitHub workflow what `init` has added, in this release or in 1.1.
import { at, entries, tables, text } from '../../project/lenient.js';
import type { Removal } from './existing-job.js';
import { isPyGuard, pyGuardInputs } from './github-steps.js';
import { withoutDispatch } from './github-trigger.js';
import { YamlEditor } from './yaml-editor.js';

const OLD_STEPS = ['Hold the install at the baseline', 'Find what broke the tests', "Keep PyGuard's report"];

/** The scheduled run of 1.1, which is a copy of the job. That of a workflow of PyGuard's own has no such comment. */
export function isCopiedWorkflow(file: string, source: string): boolean {
  return /\/pyguard-advance[\w-]*\.yml$/.test(file) && source.startsWith('# ');
}

/** One that `--standalone`, `--schedule` or `--pre-releases` has written whole. */
export function isStarterWorkflow(file: string, source: string): boolean {
  const name = /\/(pyguard[\w-]*)\.yml$/.exec(file)?.[1];
  return name !== undefined && source.split(/\r?\n/).includes(`name: ${name}`);
}

export function removeFromWorkflow(file: string, source: string, removal: Removal): { text: string; jobs: string[] } {
  const editor = new YamlEditor(source, file);
  const isOld = (step: unknown): boolean => OLD_STEPS.includes(text(at(step, 'name')) ?? '');
  const isWatch = (step: unknown): boolean => isPyGuard(at(step, 'uses')) && at(step, 'with', 'mode') === 'watch';
  const jobs = entries(editor.data.jobs).flatMap(([name, job]) => {
    const steps = tables(at(job, 'steps'));
    const path = ['jobs', name, 'steps'];
    const hasOld = steps.some((step) => isOld(step) && isPyGuard(step.uses));
    if (!editor.removeItems(path, (step) => (hasOld && isOld(step)) || (removal === 'all' && isWatch(step)))) return [];

    const rest = JSON.stringify([at(job, 'outputs'), steps.filter((step) => !isOld(step))]);
    const tests = hasOld ? steps.findIndex(({ id }) => id === 'tests' || id === 'pyguard-tests') : -1;
    if (tests >= 0 && !rest.includes(`steps.${text(steps[tests]?.id) ?? ''}.`)) {
      editor.removeKey([...path, tests, 'id']);
    }
    if (pyGuardInputs(at(editor.data, 'jobs', `pyguard-${name}`)).length) editor.removeKey(['jobs', `pyguard-${name}`]);
    return name;
  });
  return { jobs, text: removal === 'all' ? withoutDispatch(editor.result()) : editor.result() };
}
