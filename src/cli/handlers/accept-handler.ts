import { UserError } from '../../base/errors.js';
import { acceptLive, acceptSaved, describeAcceptance } from '../../commands/accept.js';
import type { Handler } from '../handler.js';
import { writeLines } from '../output.js';

export const handleAccept: Handler = async (session, args) => {
  const { from } = args.flags;
  if (!from && args.operands.length) throw new UserError(`To accept a report, use --from ${args.operands.join(' ')}.`);
  // A shell turns `--from *.json` into one value and further operands.
  const acceptances = from ? await acceptSaved(session, [...from, ...args.operands]) : [await acceptLive(session)];
  writeLines(acceptances.flatMap(describeAcceptance), args);
  return 0;
};
