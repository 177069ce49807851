import { advance } from '../../commands/advance.js';
import { publishAdvance } from '../../publish/advance-publication.js';
import { trackByDefault } from '../../publish/tracking-issue.js';
import type { Handler } from '../handler.js';
import { reportWriter } from '../output.js';

export const handleAdvance: Handler = async (session, args) => {
  const write = reportWriter(args, session.variables);
  const report = await advance(session);
  if (report.advance) return write((await publishAdvance(session, report)).report);
  await trackByDefault(session, report);
  return write(report);
};
