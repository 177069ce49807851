import { groupBy } from '../../base/collections.js';
import { type Arrival, history } from '../../commands/history.js';
import { oneOf } from '../flags.js';
import type { Handler } from '../handler.js';
import { emitJson, emitLines } from '../output.js';

export const handleHistory: Handler = async (session, args) => {
  const format = oneOf(args.flags.format ?? 'text', ['text', 'json'], 'format');
  const arrivals = await history(session, args.operands[0]);
  if (format === 'json') emitJson(arrivals, args);
  else emitLines([...groupBy(arrivals, ({ commit }) => commit).values()].flatMap(describeCommit), args);
  return 0;
};

function describeCommit(arrivals: readonly [Arrival, ...Arrival[]]): string[] {
  const [{ date, commit, title }] = arrivals;
  const step = ({ before, after }: Arrival): string =>
    before && after ? `${before} → ${after}` : after ? `${after} added` : `${before ?? ''} removed`;
  return [
    `${date}  ${commit.slice(0, 7)}  ${title}`,
    ...arrivals.map((arrival) => `    ${arrival.package} ${step(arrival)}`),
  ];
}
