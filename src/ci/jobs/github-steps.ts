// What the parts of a GitHub workflow mean to PyGuard.
import { isTable, type Table } from '../../base/collections.js';
import { REPOSITORY } from '../../base/product.js';
import { at, tables, text, texts } from '../../project/lenient.js';

export const ACTION = `${REPOSITORY}@v1`;

/** Whether a step's `uses` names this repository, or any action with pyguard in its name. */
export function isPyGuard(uses: unknown): boolean {
  return typeof uses === 'string' && (uses.startsWith(`${REPOSITORY}@`) || /pyguard/i.test(uses));
}

/** The inputs of each of PyGuard's steps in a job. */
export function pyGuardInputs(job: unknown): unknown[] {
  return tables(at(job, 'steps')).flatMap((step) => (isPyGuard(step.uses) ? [step.with] : []));
}

export function isWatched(job: unknown): boolean {
  return pyGuardInputs(job).some((inputs) => at(inputs, 'mode') === 'watch');
}

export function triggersOf({ on }: Table): string[] {
  return isTable(on) ? Object.keys(on) : texts([on].flat());
}

/** The file of the workflow that a job calls, where that is in this repository. */
export function calledFile(job: unknown): string | undefined {
  return /^\.\/(\.github\/workflows\/[^@]+)$/.exec(text(at(job, 'uses')) ?? '')?.[1];
}
