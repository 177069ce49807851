import { init } from '../../workflows/init.js';
import type { Handler } from '../commands.js';
import { emitLines } from '../output.js';

export const run: Handler = (session, args) => {
  emitLines(init(session, { schedule: args.flags.schedule?.at(-1) === 'true' }), args);
  return 0;
};
