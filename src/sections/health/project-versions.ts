import { normalizeName } from '../../packaging/name.js';
import { compareVersionTexts, parseVersion } from '../../packaging/version.js';
import type { Location } from '../../project/project.js';
import { problem } from '../problem.js';
import { type SectionResult, skipSection } from '../section.js';

/** The project's version as one file names it. */
export interface NamedVersion {
  readonly version: string;
  readonly location: Location;
}

/** `names` may come before the version in this project's tags, as may words such as `release`. */
export function inconsistentVersions(
  [first, ...rest]: readonly NamedVersion[],
  tag: string | undefined,
  names: readonly string[],
): SectionResult {
  if (!first) return {};
  const differs = (version: string): boolean => compareVersionTexts(version, first.version) !== 0;
  const other = (what: string, version: string): string =>
    `${what} names version ${version}, and \`${first.location.file}\` names ${first.version}.`;
  const problems = rest
    .filter(({ version }) => differs(version))
    .map(({ version, location }) =>
      problem('version-inconsistent', location.file, '', other(`\`${location.file}\``, version), {
        fix: 'Give both files the same version.',
        location: { ...location },
      }),
    );

  const [, prefix = '', version] = /^(.*?)v?(\d+(?:\.\d+)+.*|\d+)$/i.exec(tag ?? '') ?? [];
  if (!tag || !version || !parseVersion(version)) return { problems };
  const words = normalizeName(prefix.replace(/[/@]/g, '-')).replace(/-?(?:releases?|rel|version|ver)?-?$/, '');
  if (words && !names.includes(words)) {
    return {
      problems,
      ...skipSection(
        'health',
        `The tag \`${tag}\` seems to be another project's, and was not compared with the version.`,
      ),
    };
  }
  const details = { fix: 'Tag the commit that has this version.', location: { ...first.location } };
  return {
    problems: differs(version)
      ? [...problems, problem('version-inconsistent', tag, undefined, other(`The tag \`${tag}\``, version), details)]
      : problems,
  };
}
