// The steps and jobs that PyGuard adds to a GitHub workflow, as data.
import type { Table } from '../../base/collections.js';
import { REPOSITORY } from '../../base/product.js';

export const ACTION = `${REPOSITORY}@v1`;

/** Whether a step's `uses` names this repository, or any action with pyguard in its name. */
export function isPyGuard(uses: unknown): boolean {
  return typeof uses === 'string' && (uses.startsWith(`${REPOSITORY}@`) || /pyguard/i.test(uses));
}

/** Hands the report of the step with this id to a later job. */
export function uploadStep(id: string, prefix: string, hasMatrix: boolean): Table {
  return {
    name: "Keep PyGuard's report",
    if: `\${{ !cancelled() && steps.${id}.outputs.report }}`,
    uses: 'actions/upload-artifact@v6',
    with: {
      name: `${prefix}-${hasMatrix ? '${{ strategy.job-index }}' : 'report'}`,
      path: `\${{ steps.${id}.outputs.report }}`,
    },
  };
}

/** The steps that merge those reports. */
export function mergeSteps(prefix: string, inputs: Table): Table[] {
  const reports = '${{ runner.temp }}/pyguard-reports';
  return [
    { uses: 'actions/download-artifact@v7', with: { pattern: `${prefix}-*`, path: reports } },
    { uses: ACTION, with: { mode: 'merge', reports, ...inputs } },
  ];
}
