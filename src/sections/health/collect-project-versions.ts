import { basename } from 'node:path';
import { inconsistentVersions } from './project-versions.js';
import { CI_SYSTEMS, detectCi } from '../../ci/ci-systems.js';
import { relativePath } from '../../io/paths.js';
import type { Diagnosis } from '../problem.js';
import type { Project } from '../../project/project.js';
import { listed } from '../../base/text.js';
import { normalizeName } from '../../packaging/name.js';
import { readVersionFiles } from './collect-version-files.js';
import type { Session } from '../../commands/session.js';

/** The files under `version-files` against each other, and against the tag on a tag build. */
export function versionProblems(
  { settings, variables, files, project, repository }: Session,
  { ownNames }: Project,
): Diagnosis {
  const found = readVersionFiles(settings['version-files'], files, repository);
  const system = detectCi(variables);
  const tag = system ? CI_SYSTEMS[system].tag(variables) : CI_SYSTEMS.github.tag(variables);
  const names = [
    ...ownNames,
    ...[basename(project), relativePath(repository, project).replaceAll('/', '-')].map(normalizeName),
  ];
  const { problems, skipped = [] } = inconsistentVersions(
    found.flatMap(({ version, location }) => (version ? { version, location } : [])),
    tag,
    names,
  );
  const silent = found.filter(({ version }) => !version).map(({ location }) => `\`${location.file}\``);
  return {
    problems,
    skipped: silent.length
      ? [
          ...skipped,
          {
            section: 'health',
            reason: `No version was found in ${listed(silent)}. Give a \`pattern\`, if it is not dynamic.`,
          },
        ]
      : skipped,
  };
}
