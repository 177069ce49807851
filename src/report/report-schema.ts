import * as v from 'valibot';
import { LIMITS } from '../base/limits.js';
import { snapshotSchema } from '../baseline/snapshot-schema.js';
import { environmentName } from './environment-name.js';
import { RULE_IDS } from './rule-table.js';
import { SECTION_NAMES } from './rule.js';
import { SEVERITIES, THRESHOLDS } from './severity.js';

export const REPORT_VERSION = 1;

/** A URL that can be a link in Markdown and HTML as it is, with no user, port or query. */
export const PLAIN_HTTPS = /^https:\/\/[a-z\d][a-z\d.-]{0,100}(?:\/[\w./%+~-]{0,200})?(?:#[\w.-]{0,60})?$/i;

const text = v.optional(v.string());
const flag = v.optional(v.literal(true));
const lineNumber = v.pipe(v.number(), v.safeInteger(), v.minValue(1));

const location = v.object({ file: v.string(), line: v.optional(lineNumber) });

/** A line at which a culprit breaks the project. */
export const siteSchema = v.object({
  /** Relative to the project, or with an `owner` to that package's site folder. */
  file: v.string(),
  line: lineNumber,
  isTest: v.optional(v.boolean()),
  /** The dependency that has this line. */
  owner: text,
  /** The project's line only leads to a dependency, in which the error is raised. */
  indirect: flag,
  /** No failure shows it. It was found by reading the project's files. */
  untested: flag,
  /** The `name` of the change that it runs into. */
  uses: text,
  /** What is raised there. */
  error: text,
});

/** What a release has changed in its interface. */
export const changeSchema = v.object({
  kind: v.picklist([
    'name-removed',
    'name-moved',
    'module-removed',
    'module-moved',
    'parameter-removed',
    'parameter-required',
    'requirement-dropped',
  ]),
  name: v.string(),
  /** Where a name or a module is now, and the function or class that a parameter belongs to. */
  to: text,
  of: text,
});

/** A release's own words. A warning has the line at which it was raised, and a changelog its file. */
export const quoteSchema = v.object({
  source: v.picklist(['warning', 'changelog']),
  version: v.string(),
  text: v.string(),
  file: text,
  line: v.optional(lineNumber),
});

const CAUSES = ['upstream', 'runner', 'transitive', 'declared'] as const;

export const findingSchema = v.object({
  rule: v.picklist(RULE_IDS),
  section: v.picklist(SECTION_NAMES),
  severity: v.picklist(SEVERITIES),
  subject: v.string(),
  before: text,
  after: text,
  /** Whole sentences. Here and in `fix`, backticks mark code. */
  message: v.string(),
  /** For a change, the few words that are shown beside `before` and `after` in a table. */
  reason: text,
  fix: text,
  /** The clause that says what let a change in. */
  because: text,
  /** The subject is the name of a conda package. */
  conda: flag,
  /** The subject is a package of this tool's environment, and none of the project's. */
  tool: text,
  /** What caused a change. */
  cause: v.optional(v.picklist(CAUSES)),
  /** The shortest path from a direct requirement to the package. */
  via: v.optional(v.array(v.string())),
  /** The installed packages that require it, and the project's files that import it. */
  dependents: v.optional(v.array(v.string())),
  importedBy: v.optional(v.array(v.string())),
  changelog: v.optional(v.pipe(v.string(), v.regex(PLAIN_HTTPS, 'expected a plain https URL'))),
  /** In a report of several parts, the names of those that have it. */
  environments: v.optional(v.array(v.string())),
  /** It is reported at its severity, but does not fail the build. */
  excused: flag,
  /** The test command passed with this change. */
  verified: flag,
  /** No test failed because of this change, so it is only listed. */
  harmless: flag,
  /** For a change that broke no test: whether the tests imported the package. Absent where that is not known. */
  imported: v.optional(v.boolean()),
  /** For a culprit: the first release that fails, the last that passed, and the requirement that keeps it away. */
  firstBad: text,
  lastGood: text,
  pin: text,
  /** The whole command has not run under the pin, or has not got past the failure there. */
  untested: flag,
  /** The pin is tested, but nothing shows that the edit in `fix` gives the job the same packages. */
  editUntested: flag,
  /** The part of `message` that a reader needs first. For a culprit, it says what breaks. */
  summary: text,
  /** Where it breaks, the likeliest line first. */
  sites: v.optional(v.array(siteSchema)),
  /** Every failure is raised in test code, so `fix` avoids a cap for the project's users. */
  testsOnly: flag,
  /** What the release has changed, as far as the errors and its files show it. */
  change: v.optional(changeSchema),
  otherChanges: v.optional(v.array(changeSchema)),
  quotes: v.optional(v.array(quoteSchema)),
  /**
   * The tested requirements of newer releases that work with the culprit, and the edit that asks for them. A culprit
   * without an upgrade has `upgradeFix` where its pin takes another command beside the upgrades of others.
   */
  upgrade: v.optional(v.array(v.string())),
  upgradeFix: text,
  /** A command that shows the break, in a checkout of the project. */
  reproduce: text,
  /** The line of the test command's output that says what went wrong. */
  error: text,
  /** The lines that follow it, such as the comparison of an assertion. */
  details: v.optional(v.array(v.string())),
  /** For a release that `advance` holds back: the day on which the first such release came out. */
  heldSince: v.optional(v.pipe(v.string(), v.isoDate())),
  /** The culprit is needed to build another package, and `pin` is a build constraint. */
  build: flag,
  /** For a change that a fresh resolution would bring: its severity, and the days between the two releases. */
  wouldBe: v.optional(v.picklist(SEVERITIES)),
  daysBehind: v.optional(v.number()),
  /** The file is relative to the project. */
  location: v.optional(location),
});

export const skippedSchema = v.object({ section: v.picklist(SECTION_NAMES), reason: v.string() });

/** What a pull request changes about the gate itself, compared with its base branch. */
const review = v.object({ accepted: v.array(findingSchema), loosened: v.array(v.string()) });

const blame = v.picklist(['dependencies', 'code', 'flaky', 'undecided']);

const testSummary = v.object({
  command: text,
  outcome: v.picklist(['passed', 'failed']),
  blame: v.optional(blame),
  /** Every run of the command, the first included. */
  runs: v.number(),
  /** Those of them in which no test was left out. */
  wholeRuns: v.optional(v.number()),
  /** The runs that it took to find the culprits, without those that confirm them and find the pins. */
  runsToCulprit: v.optional(v.number()),
  /** Where a test framework ran. A file that does not load counts as one failed test. */
  counts: v.optional(v.object({ passed: v.number(), failed: v.number(), skipped: v.number() })),
  /** An `unconfirmed` test passes under the pins, but was not run often enough to rule out chance. */
  failures: v.optional(
    v.array(
      v.object({
        id: v.string(),
        /** It is a file that does not load. */
        file: flag,
        blame,
        culprits: v.optional(v.array(v.string())),
        unconfirmed: flag,
      }),
    ),
  ),
  /** There is no baseline, and the search has started from earlier packages in its place. */
  earlier: flag,
  /** No package has changed since the baseline, and nothing else that a trial would vary. */
  unchanged: flag,
});

const verdictEntries = {
  test: v.optional(testSummary),
  /** What `advance` did with the baseline. Unless it failed, `snapshot` is the set of packages that passed. */
  advance: v.optional(v.picklist(['moved', 'unchanged', 'failed'])),
  /** With `update-lock`, the locks and exports as they were tested. Each `file` is relative to the project. */
  locks: v.optional(v.array(v.object({ file: v.string(), text: v.string() }))),
  environment: environmentName,
  /** The project's folder, from the root of the repository. */
  project: v.optional(v.string(), '.'),
  severity: v.picklist(SEVERITIES),
  passed: v.boolean(),
  failOn: v.optional(v.picklist(THRESHOLDS), 'major'),
};

/** `file` is relative to the project; `patch` applies at the repository's root. It accepts `snapshot`, or what passed of it. */
const baseline = v.optional(v.object({ file: v.string(), patch: v.optional(v.string()) }));

/** One environment of a merged report. */
const part = v.object({ name: v.string(), ...verdictEntries, baseline, snapshot: v.optional(snapshotSchema) });

export const reportSchema = v.object({
  schemaVersion: v.literal(REPORT_VERSION),
  ...verdictEntries,
  findings: v.array(findingSchema),
  skipped: v.array(skippedSchema),
  warnings: v.optional(v.array(v.string()), []),
  interpreter: v.optional(v.object({ path: v.string(), reason: v.string() })),
  baseline,
  review: v.optional(review),
  /** `complete` is false when the index or the resolver could not be reached. */
  upstream: v.optional(
    v.object({ packagesBehind: v.number(), daysBehind: v.number(), cacheHit: v.boolean(), complete: v.boolean() }),
  ),
  /** The run tested the declared ranges, or releases that are still to come. It has a tracking issue of its own. */
  purpose: v.optional(v.picklist(['bounds', 'pre-releases'])),
  /** From `watch`: the result of the job's own steps. In a merged report, that of all jobs. */
  job: v.optional(v.picklist(['passed', 'failed'])),
  /** From `watch`: the job, the name of this leg, and how many legs the job has. */
  leg: v.optional(v.object({ job: v.string(), name: v.string(), of: v.optional(v.number()) })),
  /** From `bounds`: how many declared bounds the tests have passed with. */
  testedBounds: v.optional(v.number()),
  /** From `bounds`: the tested change of the manifest. It applies at the repository's root. */
  patch: text,
  /** The findings are about what would happen, not about the environment as it is. */
  forecast: flag,
  snapshot: v.optional(snapshotSchema),
  parts: v.optional(
    v.pipe(
      v.array(part),
      v.minLength(1, 'expected a part'),
      v.maxLength(LIMITS.reports, `expected at most ${LIMITS.reports}, the limit`),
    ),
  ),
});
