import { check } from '../../workflows/check.js';
import type { Handler } from '../commands.js';
import { reportWriter } from '../output.js';

export const run: Handler = async (session, args) => {
  const write = reportWriter(args, session.variables);
  const report = await check(session);
  if ((session.settings.comment ?? 'never') === 'never') return write(report);
  const { commentOn } = await import('../../workflows/comment.js');
  return write((await commentOn(session, report, 'never')).report);
};
