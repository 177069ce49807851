import { basename } from 'node:path';
import { formatList } from '../../base/text.js';
import { CI_SYSTEMS, detectCi } from '../../ci/ci-systems.js';
import { relativePath } from '../../io/paths.js';
import { normalizeName } from '../../packaging/name.js';
import { combineResults, type Given, type SectionResult, skipSection } from '../section.js';
import { readVersionFiles } from './collect-version-files.js';
import { inconsistentVersions } from './project-versions.js';

/** The files under `version-files` against each other, and against the tag on a tag build. */
export function checkProjectVersions(
  facts: Given<'project' | 'files' | 'projectFolder' | 'repositoryFolder' | 'variables', 'version-files'>,
): SectionResult {
  const { settings, variables, files, projectFolder, repositoryFolder } = facts;
  const found = readVersionFiles(settings['version-files'], files, repositoryFolder);
  const system = detectCi(variables);
  const tag = system ? CI_SYSTEMS[system].tag(variables) : CI_SYSTEMS.github.tag(variables);
  const names = [
    ...facts.project.ownNames,
    ...[basename(projectFolder), relativePath(repositoryFolder, projectFolder).replaceAll('/', '-')].map(normalizeName),
  ];
  const verdict = inconsistentVersions(
    found.flatMap(({ version, location }) => (version ? { version, location } : [])),
    tag,
    names,
  );
  const unversioned = found.filter(({ version }) => !version).map(({ location }) => `\`${location.file}\``);
  if (!unversioned.length) return verdict;
  const reason = `No version was found in ${formatList(unversioned)}. Give a \`pattern\`, if it is not dynamic.`;
  return combineResults([verdict, skipSection('health', reason)]);
}
