import { resolve } from 'node:path';
import { diffFiles } from '../../commands/diff.js';
import type { Handler } from '../handler.js';
import { reportWriter } from '../output.js';

export const handleDiff: Handler = (session, args) => {
  const [before = '', after = ''] = args.operands;
  return reportWriter(args, session.variables)(diffFiles(session, resolve(before), resolve(after)), [before, after]);
};
