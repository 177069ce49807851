import { resolve } from 'node:path';
import { acceptLive, acceptSaved, describeAcceptance } from '../../workflows/accept.js';
import type { Handler } from '../commands.js';
import { emitLines } from '../output.js';

export const run: Handler = async (session, args) => {
  const from = args.flags.from?.at(-1);
  emitLines(describeAcceptance(from ? acceptSaved(session, resolve(from)) : await acceptLive(session)), args);
  return 0;
};
