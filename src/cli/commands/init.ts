import { CI_NAMES } from '../../hosts/ci-systems.js';
import { init } from '../../workflows/init.js';
import type { Handler } from '../commands.js';
import { oneOf } from '../flags.js';
import { emitLines } from '../output.js';

export const run: Handler = (session, args) => {
  const named = args.flags.ci?.at(-1);
  const system = named === undefined ? undefined : oneOf(named, CI_NAMES, 'ci');
  emitLines(init(session, { system, schedule: args.flags.schedule?.at(-1) === 'true' }), args);
  return 0;
};
