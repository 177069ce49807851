import { bounds } from '../../commands/bounds.js';
import { trackByDefault } from '../../publish/tracking-issue.js';
import type { Handler } from '../handler.js';
import { reportWriter } from '../output.js';

export const handleBounds: Handler = async (session, args) => {
  const write = reportWriter(args, session.variables);
  const report = await bounds(session);
  await trackByDefault(session, report);
  return write(report);
};
