import { type Build, fromPullUrl } from './addresses.js';
import { CI_SYSTEMS, detectCi } from './ci-systems.js';
import { HOSTS } from '../publish/hosts/host-table.js';
import { type Host, Refusal } from '../publish/hosts/host.js';
import { UserError } from '../base/errors.js';
import { limitsOf, type Session } from '../commands/session.js';

/** The repository and the pull request that this build is for. The user's own flags and variables win. */
export function currentBuild({ settings, variables }: Session): Build {
  const system = detectCi(variables);
  const named = settings['pull-request'];
  const build: Build = named ? fromPullUrl(named) : system ? CI_SYSTEMS[system].build(variables) : {};
  if (named && !build.pull)
    throw new UserError(
      'pull-request takes the web address of a pull request on GitHub or of a merge request on GitLab.',
    );
  const { repository } = build;
  if (!repository) return build;
  const { apiVariable } = HOSTS[repository.host];
  const api = settings['api-url'] ?? (apiVariable && variables[apiVariable]);
  return api ? { ...build, repository: { ...repository, api } } : build;
}

/** Throws a Refusal where there is no token, or no host that PyGuard can write to. */
export async function openHost(session: Session, { repository }: Build): Promise<Host> {
  const { settings, variables } = session;
  if (!repository)
    throw new Refusal(
      'the code is not known to be on GitHub or GitLab. If it is, give its address with --pull-request.',
    );
  const { tokenVariable, connect } = HOSTS[repository.host];
  return connect(repository, settings.token ?? (tokenVariable && variables[tokenVariable]), limitsOf(session));
}
