import { check } from '../../commands/check.js';
import { commentIfAsked } from '../comment-if-asked.js';
import type { Handler } from '../handler.js';
import { reportWriter } from '../output.js';

export const handleCheck: Handler = async (session, args) => {
  const write = reportWriter(args, session.variables);
  return write(await commentIfAsked(session, await check(session)));
};
