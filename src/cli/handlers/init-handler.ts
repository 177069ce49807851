import { CI_NAMES } from '../../ci/ci-systems.js';
import { init } from '../../commands/init.js';
import { oneOf } from '../flags.js';
import type { Handler } from '../handler.js';
import { writeLines } from '../output.js';

export const handleInit: Handler = async (session, args) => {
  const named = args.flags.ci;
  const system = named === undefined ? undefined : oneOf(named, CI_NAMES, 'ci');
  writeLines(await init(session, { system, schedule: args.flags.schedule ?? false }), args);
  return 0;
};
