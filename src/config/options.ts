import * as v from 'valibot';
import { patternSchema } from '../base/user-regexp.js';
import { environmentName } from '../report/environment-name.js';
import { overrideSchema } from '../report/override.js';
import { SECTION_NAMES } from '../report/rule.js';
import { THRESHOLDS } from '../report/severity.js';
import { licensePattern } from './license-schema.js';
import { toolName, toolSchema } from './tool-schema.js';
import { choice, duration, list, structured, text, toggle, type ValueType, word } from './values.js';

/** Where an option can be given. `variable` is an environment variable, whose name starts with `PYGUARD_`. */
type Place = 'flag' | 'input' | 'variable' | 'file';

export interface Option<T = unknown> {
  readonly type: ValueType<T>;
  readonly places: readonly Place[];
  readonly help: string;
  /** For a switch that is on by default: what its `--no-` form does. */
  readonly helpWhenOff?: string;
  readonly default?: T;
  /** Where the default is another one: in a command, or in the CI plugins. `undefined` means that there is none. */
  readonly defaultIn?: Readonly<Partial<Record<'bisect' | 'plugins', T | undefined>>>;
  /** Its value names files. From a settings file they must be inside the repository. */
  readonly paths?: true;
  /** Its value is never printed. */
  readonly secret?: true;
}

const EVERYWHERE: readonly Place[] = ['flag', 'input', 'variable', 'file'];
const OUTSIDE_FILES: readonly Place[] = ['flag', 'input', 'variable'];
const CLI_AND_FILE: readonly Place[] = ['flag', 'variable', 'file'];
const NEVER_IN_A_FILE: readonly Place[] = ['flag', 'variable'];
const VARIABLE_AND_FILE: readonly Place[] = ['variable', 'file'];
const FILE: readonly Place[] = ['file'];

const oneLineText = v.pipe(word, v.regex(/^.{1,200}$/, 'expected one line of at most 200 characters'));

/** The one table of options. Flags, inputs, variables, the JSON Schema and the manual's tables come from it. */
// prettier-ignore
export const OPTIONS = {
  project: { type: text('DIR'), places: OUTSIDE_FILES, default: '.', help: "The project's folder." },
  python: { type: text('PATH'), places: EVERYWHERE, paths: true, help: "The interpreter to inspect: an executable or an environment's folder. Found by itself when not given." },
  remote: { type: text('COMMAND'), places: NEVER_IN_A_FILE, secret: true,
    help: "Inspect another machine through this command, such as 'ssh prod' or 'docker exec -i app'." },
  environment: { type: text('NAME', environmentName), places: EVERYWHERE, default: 'default', help: 'The name of this environment. Each name has its own baseline and comment.' },
  baseline: { type: text('FILE'), places: EVERYWHERE, paths: true, help: "The baseline, in place of the project's .pyguard/NAME.json." },
  config: { type: text('FILE'), places: OUTSIDE_FILES, help: "The settings file, in place of the project's .pyguard/config.yml." },
  extends: { type: text('FILE'), places: FILE, help: 'Another settings file in the repository, whose values count where this one has none.' },
  'fail-on': { type: choice(THRESHOLDS), places: EVERYWHERE, default: 'major', help: 'The lowest severity that fails the build.' },
  'allow-declared': { type: toggle, places: EVERYWHERE, default: false,
    help: 'Report changes that the manifest or the lock asked for, but do not fail on them.' },
  test: { type: text('COMMAND'), places: OUTSIDE_FILES,
    help: "The command that runs your tests, such as 'pytest -q' or 'tox -e py'. When it fails, PyGuard finds the cause." },
  shell: { type: choice(['bash', 'sh', 'pwsh', 'cmd']), places: OUTSIDE_FILES, help: 'The shell that runs `test`. Without it, that is cmd on Windows, and elsewhere bash or else sh.' },
  'test-result': { type: text('STATUS'), places: OUTSIDE_FILES,
    help: 'success or failure, when the job has already run the test command. With any other status PyGuard runs it.' },
  'test-log': { type: text('FILE'), places: OUTSIDE_FILES, help: "The output of the job's own run of the test command, which names the failed tests." },
  'test-timeout': { type: duration, places: EVERYWHERE, defaultIn: { bisect: '1h' }, help: 'How long one run of the test command may take before it counts as a hang.' },
  rerun: { type: choice(['failed', 'all']), places: EVERYWHERE, default: 'failed',
    help: 'What the search for a culprit runs: the failed tests where they show the failure, or always the whole command.' },
  'allow-verified': { type: toggle, places: EVERYWHERE, default: true,
    help: 'Package changes under which the test command passes do not fail the build.',
    helpWhenOff: 'Fail on package changes by their severity, even when the tests pass.' },
  'bisect-timeout': { type: duration, places: EVERYWHERE, default: '20m', defaultIn: { bisect: undefined }, help: 'How long the search for a culprit may take.' },
  since: { type: text('WHEN'), places: ['flag', 'input'],
    help: 'For bisect: a date, a duration such as 3d, or a git revision at which the project worked. It replaces the baseline.' },
  'target-python': { type: text('VERSION'), places: ['flag', 'input'], help: 'For forecast: list what blocks the move to this Python. With `test`, the suite runs on it.' },
  only: { type: list('SECTION', v.picklist(SECTION_NAMES)), places: EVERYWHERE, default: [], help: `Check these sections and no others: ${SECTION_NAMES.join(', ')}.` },
  ignore: { type: list('GLOB', word), places: EVERYWHERE, default: [], help: 'Subjects to leave out: packages, variables, files or tools.' },
  overrides: { type: structured(v.array(overrideSchema)), places: FILE, default: [], help: 'Other severities for a rule, a subject or both. The last match wins.' },
  'calendar-versions': { type: list('GLOB', word), places: VARIABLE_AND_FILE, default: [], help: 'More packages whose first number is a two-digit year.' },
  variables: { type: list('GLOB', word), places: VARIABLE_AND_FILE, default: [], help: 'Environment variables to record. Those that look secret are recorded only as set or unset.' },
  files: { type: list('GLOB', word), places: VARIABLE_AND_FILE, default: [], paths: true, help: 'Files to record by digest and top-level keys; .env files by their keys alone.' },
  tools: { type: structured(v.record(toolName, toolSchema)), places: FILE, default: {},
    help: 'Commands that the project needs, each with a range or a table.' },
  'tool-files': { type: list('FILE', word), places: EVERYWHERE, default: [], paths: true, help: 'Lists of tools to check too: .tool-versions, mise.toml, .dekk.toml, an enval manifest or a vezzo list.' },
  'tool-tags': { type: list('TAG', word), places: EVERYWHERE, default: [], help: 'Check only the tools that have one of these tags.' },
  'allow-licenses': { type: list('ID', licensePattern), places: EVERYWHERE, default: [], help: 'The only licences that packages may have, as SPDX identifiers or globs.' },
  'deny-licenses': { type: list('ID', licensePattern), places: EVERYWHERE, default: [], help: 'Licences that no package may have, as SPDX identifiers or globs.' },
  'version-files': { type: structured(v.array(v.union([word, v.strictObject({ file: word, pattern: patternSchema })]))), places: FILE, default: [], paths: true,
    help: "Files that must name the same version of the project: a glob, or a table with file and pattern." },
  locks: { type: list('GLOB', word), places: CLI_AND_FILE, paths: true, help: "The project's lock files, where the guess is wrong. An empty list means none." },
  'max-lock-age': { type: duration, places: CLI_AND_FILE, help: 'Report a lock that has not changed for this long.' },
  smoke: { type: toggle, places: EVERYWHERE, default: false,
    help: 'Import each changed package and those that depend on it. This runs their code.' },
  deep: { type: toggle, places: EVERYWHERE, default: false,
    help: "Also check every installed file's digest, shared libraries and undeclared imports." },
  upstream: { type: toggle, places: EVERYWHERE, default: false, help: 'Also report newer, yanked and vulnerable releases. This asks the package index.' },
  'min-release-age': { type: duration, places: EVERYWHERE, help: 'advance holds back a release that is younger than this, and upstream reports it.' },
  'build-sdists': { type: toggle, places: EVERYWHERE, default: false,
    help: 'Build source distributions, which runs their code: for the resolver, and to find out why an install failed.' },
  cache: { type: toggle, places: EVERYWHERE, default: true, help: 'Keep resolutions and index answers between runs.', helpWhenOff: 'Ask the resolver and the index again, and keep nothing.' },
  'cache-dir': { type: text('DIR'), places: CLI_AND_FILE, paths: true, help: "The cache's folder, in place of one in the user's cache folder." },
  'cache-ttl': { type: duration, places: CLI_AND_FILE, default: '24h', help: 'How long a cache entry is used before it is revalidated.' },
  issue: { type: toggle, places: ['input', 'variable', 'file'], default: false, help: 'Outside pull requests, keep one tracking issue up to date (CI plugins only). Unless it is set, advance, bounds and runs with pre-releases still open one for what nobody would otherwise see.' },
  publish: { type: toggle, places: OUTSIDE_FILES, default: true, help: 'In CI, open the pull request of advance or the tracking issue of bounds. Turn it off where a later job with mode merge does that.',
    helpWhenOff: 'In CI, do not open the pull request or the issue, because a later job does that.' },
  'update-lock': { type: toggle, places: OUTSIDE_FILES, default: false, help: "For advance: also refresh the project's lock, to all new releases but those that break the tests." },
  workflow: { type: list('FILE', v.pipe(v.string(), v.regex(/^[\w./ -]+\.ya?ml$/, 'expected the name of a YAML file'))), places: ['input'], default: [],
    help: 'For the daily run: the workflows whose watched jobs try the newest releases, such as ci.yml.' },
  title: { type: text('TEXT', oneLineText), places: EVERYWHERE, help: 'The title of the pull request of advance, and of its commit.' },
  labels: { type: list('LABEL', word), places: EVERYWHERE, default: [], help: 'Labels for the pull request of advance.' },
  reviewers: { type: list('NAME', word), places: EVERYWHERE, default: [], help: 'Users to ask for a review of that pull request. On GitHub, a team is ORGANISATION/TEAM.' },
  'sign-off': { type: toggle, places: EVERYWHERE, default: false, help: 'Add a Signed-off-by line to the commit of that pull request.' },
  comment: { type: choice(['drift', 'failure', 'always', 'never']), places: EVERYWHERE, defaultIn: { plugins: 'drift' }, help: 'When to comment on the pull request. Without it, the command line does not comment.' },
  'pull-request': { type: text('URL'), places: NEVER_IN_A_FILE,
    help: "The pull request's URL, where the CI system does not give it." },
  'api-url': { type: text('URL', v.pipe(v.string(), v.regex(/^https?:\/\/\S+$/, 'expected an http or https URL'))), places: NEVER_IN_A_FILE,
    help: "The URL of the code host's API, where it cannot be derived from that of the pull request." },
  reports: { type: list('GLOB', word), places: ['input'], default: [],
    help: 'For mode merge: the JSON reports, as files, folders or globs.' },
  timeout: { type: duration, places: CLI_AND_FILE, default: '30s', help: 'How long to wait for the interpreter, a tool or a server.' },
  token: { type: text('TOKEN'), places: ['input', 'variable'], secret: true, help: 'The token that writes the comment, the tracking issue and the pull request of advance.' },
} as const satisfies Record<string, Option>;

export type OptionName = keyof typeof OPTIONS;
export const OPTION_NAMES = Object.keys(OPTIONS) as OptionName[];

type ValueOf<N extends OptionName> = v.InferOutput<(typeof OPTIONS)[N]['type']['schema']>;

export type Settings = {
  readonly [N in OptionName]: (typeof OPTIONS)[N] extends { default: unknown } ? ValueOf<N> : ValueOf<N> | undefined;
};

export function option(name: OptionName): Option {
  return OPTIONS[name];
}

export function optionsIn(place: Place): OptionName[] {
  return OPTION_NAMES.filter((name) => option(name).places.includes(place));
}

export function variableName(name: string): string {
  return `PYGUARD_${name.toUpperCase().replaceAll('-', '_')}`;
}

export function schemaOf(names: readonly OptionName[]): v.GenericSchema<unknown, Partial<Settings>> {
  return v.strictObject(Object.fromEntries(names.map((name) => [name, v.optional(option(name).type.schema)])));
}
