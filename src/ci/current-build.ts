import { UserError } from '../base/errors.js';
import type { Uses } from '../config/context.js';
import { fromPullUrl } from './repository-urls.js';
import type { Build } from './build.js';
import { baseCommit, CI_SYSTEMS, detectCi } from './ci-systems.js';
import { buildOnOtherSystem } from './other-systems.js';

export type BuildContext = Uses<'variables' | 'repositoryFolder', 'pull-request'>;

/** What the CI system says of this build. Undefined outside of one. */
export function buildInCi({ variables, repositoryFolder }: BuildContext): Build | undefined {
  const system = detectCi(variables);
  if (!system) return buildOnOtherSystem(variables, repositoryFolder);
  return { ...CI_SYSTEMS[system].build(variables), base: baseCommit(system, variables) };
}

/** The repository and the pull request that this build is for. The user's own flags and variables win. */
export function currentBuild(context: BuildContext): Build {
  const named = context.settings['pull-request'];
  if (!named) return buildInCi(context) ?? {};
  const build = fromPullUrl(named);
  if (build.pull) return build;
  throw new UserError('pull-request takes the URL of a pull request on GitHub or of a merge request on GitLab.');
}
