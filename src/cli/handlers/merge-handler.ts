import { merge } from '../../commands/merge.js';
import { commented } from '../commented.js';
import type { Handler } from '../handler.js';
import { reportWriter } from '../output.js';

export const handleMerge: Handler = async (session, args) => {
  const write = reportWriter(args, session.variables);
  return write(await commented(session, merge(session, args.operands)));
};
