import { advance } from '../../commands/advance.js';
import { publishAdvance } from '../../publish/advance-publication.js';
import type { Handler } from '../handler.js';
import { reportWriter } from '../output.js';

export const handleAdvance: Handler = async (session, args) => {
  const write = reportWriter(args, session.variables);
  const { report } = await publishAdvance(session, await advance(session));
  return write(report);
};
