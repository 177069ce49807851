import { forecast } from '../../workflows/forecast.js';
import type { Handler } from '../commands.js';
import { reportWriter } from '../output.js';

export const run: Handler = async (session, args) => {
  const write = reportWriter(args, session.variables);
  return write(
    await forecast(session, { with: args.flags.with ?? [], targetPython: args.flags['target-python']?.at(-1) }),
  );
};
