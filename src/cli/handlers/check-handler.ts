import { check } from '../../commands/check.js';
import { commented } from '../commented.js';
import type { Handler } from '../handler.js';
import { reportWriter } from '../output.js';

export const handleCheck: Handler = async (session, args) => {
  const write = reportWriter(args, session.variables);
  return write(await commented(session, await check(session)));
};
