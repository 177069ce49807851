import { merge } from '../../commands/merge.js';
import { commentIfAsked } from '../comment-if-asked.js';
import type { Handler } from '../handler.js';
import { reportWriter } from '../output.js';

export const handleMerge: Handler = async (session, args) => {
  const write = reportWriter(args, session.variables);
  const report = merge(session, args.operands);
  if (!report.advance) return write(await commentIfAsked(session, report));
  const { publishAdvance } = await import('../../publish/advance-publication.js');
  return write((await publishAdvance(session, report)).report);
};
