import type { FlagName } from './flags.js';

/** The headings of a command's help, in order, each with its flags. */
// prettier-ignore
const GROUPS: Readonly<Record<string, readonly FlagName[]>> = {
  'Common options:': [
    'apply', 'job', 'weekly', 'remove', 'standalone', 'from', 'since', 'with', 'target-python', 'test', 'update-lock', 'python', 'environment',
    'fail-on', 'project',
  ],
  'Other workflows:': ['ci', 'schedule', 'pre-releases'],
  'Tests and the search for a culprit:': ['shell', 'test-result', 'test-log', 'test-timeout', 'bisect-timeout', 'rerun', 'suspects'],
  'What to compare, and what counts:': ['baseline', 'remote', 'only', 'ignore', 'allow-declared', 'allow-verified'],
  'More checks:': [
    'smoke', 'deep', 'locks', 'max-lock-age', 'tool-files', 'tool-tags', 'allow-licenses', 'deny-licenses',
  ],
  'The package index:': ['upstream', 'min-release-age', 'build-sdists', 'cache', 'cache-dir', 'cache-ttl'],
  'Comments, pull requests and issues:': [
    'comment', 'publish', 'title', 'labels', 'reviewers', 'sign-off', 'pull-request', 'api-url',
  ],
  'Output:': ['format', 'conda', 'output', 'report', 'verbose'],
};

/** It takes the flags that no other group lists. */
export const LAST_GROUP = 'Other options:';

/** The flags in the order of the help, each with its heading. */
export function groupFlags(flags: readonly FlagName[]): [FlagName, string][] {
  const listed = Object.values(GROUPS).flat();
  const groups = { ...GROUPS, [LAST_GROUP]: flags.filter((name) => !listed.includes(name)) };
  return Object.entries(groups).flatMap(([heading, members]) =>
    members.filter((name) => flags.includes(name)).map((name): [FlagName, string] => [name, heading]),
  );
}
