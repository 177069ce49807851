import { merge } from '../../workflows/merge.js';
import type { Handler } from '../commands.js';
import { commented } from '../commented.js';
import { reportWriter } from '../output.js';

export const run: Handler = async (session, args) => {
  const write = reportWriter(args, session.variables);
  return write(await commented(session, merge(session, args.operands)));
};
