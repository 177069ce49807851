import { init } from '../../workflows/init.js';
import type { Handler } from '../commands.js';
import { emitLines } from '../output.js';

export const run: Handler = (session, args) => {
  emitLines(init(session), args);
  return 0;
};
