import { UserError } from '../base/errors.js';
import type { Uses } from '../config/context.js';
import { fromPullUrl } from './addresses.js';
import type { Build } from './build.js';
import { baseCommit, CI_SYSTEMS, detectCi } from './ci-systems.js';

/** The repository and the pull request that this build is for. The user's own flags and variables win. */
export function currentBuild({ settings, variables }: Uses<'variables', 'pull-request'>): Build {
  const system = detectCi(variables);
  const named = settings['pull-request'];
  if (!named) return system ? { ...CI_SYSTEMS[system].build(variables), base: baseCommit(system, variables) } : {};
  const build = fromPullUrl(named);
  if (build.pull) return build;
  throw new UserError(
    'pull-request takes the web address of a pull request on GitHub or of a merge request on GitLab.',
  );
}
