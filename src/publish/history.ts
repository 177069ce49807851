import { currentBuild } from '../ci/current-build.js';
import type { Uses } from '../config/context.js';
import { type HostContext, openHost } from './hosts/host-table.js';
import { explainHostError, type History } from './hosts/host.js';

export type HistoryContext = HostContext & Uses<'log', 'pull-request'>;

/** Asks the code host for something that the job can do without. Undefined where it does not or may not tell. */
export async function askHistory<T>(
  context: HistoryContext,
  ask: (history: History) => Promise<T>,
): Promise<T | undefined> {
  try {
    const history = (await openHost(context, currentBuild(context))).history?.();
    return history && (await ask(history));
  } catch (error) {
    context.log.debug(`The code host did not answer: ${explainHostError(error)}`);
    return undefined;
  }
}
