import { merge } from '../../commands/merge.js';
import { commentIfAsked } from '../comment-if-asked.js';
import type { Handler } from '../handler.js';
import { reportWriter } from '../output.js';

export const handleMerge: Handler = async (session, args) => {
  const write = reportWriter(args, session.variables);
  return write(await commentIfAsked(session, merge(session, args.operands)));
};
