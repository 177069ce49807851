import { hold, holdConda } from '../../commands/hold.js';
import { constraintLines } from '../../hold/held-versions.js';
import type { Handler } from '../handler.js';
import { writeLines } from '../output.js';

export const handleHold: Handler = async (session, args) => {
  writeLines(args.flags.conda ? await holdConda(session) : constraintLines(await hold(session)), args);
  return 0;
};
