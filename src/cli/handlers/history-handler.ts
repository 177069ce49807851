import { groupBy } from '../../base/collections.js';
import { history, type VersionChangeEntry } from '../../commands/history.js';
import { DEFAULT_FORMAT, oneOf } from '../flags.js';
import type { Handler } from '../handler.js';
import { writeJson, writeLines } from '../output.js';

export const handleHistory: Handler = async (session, args) => {
  const format = oneOf(args.flags.format ?? DEFAULT_FORMAT, ['text', 'json'], 'format');
  const changes = await history(session, args.operands[0]);
  if (format === 'json') writeJson(changes, args);
  else writeLines([...groupBy(changes, ({ commit }) => commit).values()].flatMap(describeCommit), args);
  return 0;
};

function describeCommit(changes: readonly [VersionChangeEntry, ...VersionChangeEntry[]]): string[] {
  const [{ date, commit, title }] = changes;
  const step = ({ before, after }: VersionChangeEntry): string => {
    if (before && after) return `${before} → ${after}`;
    return after ? `${after} added` : `${before ?? ''} removed`;
  };
  return [
    `${date}  ${commit.slice(0, 7)}  ${title}`,
    ...changes.map((change) => `    ${change.package} ${step(change)}`),
  ];
}
