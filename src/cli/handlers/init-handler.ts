import { CI_NAMES } from '../../ci/ci-systems.js';
import { init } from '../../commands/init.js';
import { oneOf } from '../flags.js';
import type { Handler } from '../handler.js';
import { writeLines } from '../output.js';

export const handleInit: Handler = async (session, args) => {
  const named = args.flags.ci;
  const system = named === undefined ? undefined : oneOf(named, CI_NAMES, 'ci');
  const { schedule = false, preReleases = false, standalone = false, apply = false } = args.flags;
  const { weekly = false, remove = false, job: jobs = [] } = args.flags;
  const { lines, patch } = await init(session, {
    system,
    schedule,
    preReleases,
    standalone,
    apply,
    weekly,
    remove,
    jobs,
  });
  writeLines(lines, args);
  // A patch applies only with its tabs and line ends as they are.
  if (patch) process.stdout.write(`\n${patch}`);
  return 0;
};
