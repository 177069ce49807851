// What the sentences about a verdict need to know besides the verdict.
import type { Snapshot } from '../baseline/snapshot-schema.js';
import type { ProjectFiles } from '../project/project-files.js';
import type { Project } from '../project/project.js';
import type { BadRelease, RequirementPlaces } from '../project/range-advice.js';
import type { Repairs } from '../repair/repair.js';
import type { Finding } from '../report/finding.js';
import { scopedCommand } from '../report/formats/wording.js';
import type { Report } from '../report/report.js';
import type { MachineChange } from '../surroundings/machine.js';
import type { ToolAdvice } from '../surroundings/tool-advice.js';
import { type Failure, isTest } from '../testing/failures.js';
import type { TestError } from '../testing/test-run.js';

export interface WordingFacts {
  /** The command, as reports quote it. */
  readonly command: string;
  readonly quoteId: (id: string) => string;
  readonly project: Project;
  readonly files: ProjectFiles;
  readonly places: RequirementPlaces;
  /** The project's folder from the root of the repository, and the name of the environment. */
  readonly scope: Pick<Report, 'project' | 'environment'>;
  readonly baseline?: Snapshot;
  readonly present: Snapshot;
  /** All differences from the baseline. */
  readonly changes: readonly Finding[];
  /** The setting that limits one run, as messages name it. */
  readonly runLimit?: string;
  /** The baseline is only a guess at a time when the tests passed. */
  readonly since?: string;
  /** PyGuard has chosen that time itself. */
  readonly hasGoneBack?: boolean;
  /** PyGuard itself has written the lock that brought the changes. */
  readonly isRefresh?: boolean;
  /** The tests run on a Python that the project has not moved to, and its own environment stands for the baseline. */
  readonly isForecast?: boolean;
  readonly isMadeByUv?: boolean;
  /** conda's name for the platform. */
  readonly condaSubdir?: string;
  /** Where no tracked file has changed since the baseline was committed, the days that have passed. */
  readonly daysUnchanged?: number;
  /** Where the code host knows of a green run of this very commit, the days that have passed. */
  readonly daysSinceGreen?: number;
  /** What else has changed since the baseline was made, of what the failed runs have used. */
  readonly machineChanges?: readonly MachineChange[];
  /** Where the search has been in a tool's environment: its title, and how to pin a release there. */
  readonly tool?: { readonly title: string; readonly advise: (release: BadRelease) => ToolAdvice };
  /** The files that the runs have left in the project's folder. */
  readonly leftBehind: () => string[];
  /** The culprits whose installed release is a nightly build that is gone from its index. */
  readonly goneNightlies?: readonly string[];
  readonly repairs?: Repairs;
}

export interface Explanation {
  readonly reason: string;
  readonly advice?: string;
}

/** Joins the sentences that there are. */
export function sentences(...parts: readonly (string | number | false | undefined)[]): string {
  return parts.filter((part) => typeof part === 'string' && part).join(' ');
}

/** "`tests/test_a.py::test_b` and 2 more", or the command where no single test is at fault. */
export function nameTests(
  failures: readonly Failure[],
  { quoteId, command }: Pick<WordingFacts, 'quoteId' | 'command'>,
): string {
  const [first, ...rest] = failures.filter(isTest);
  if (!first) return `\`${command}\``;
  return `\`${quoteId(first.id).replaceAll('`', "'")}\`${rest.length ? ` and ${rest.length} more` : ''}`;
}

/** Where a trial has run that has taken all changes back. */
export function withBaseline({ isForecast }: Pick<WordingFacts, 'isForecast'>): string {
  return isForecast ? 'on the present Python' : "with the baseline's packages";
}

/** The form of a verb that goes with `nameTests`. */
export function verbFor(failures: readonly Failure[], one: string, many: string): string {
  return failures.filter(isTest).length > 1 ? many : one;
}

/** An assertion's first line says little, so its place and its comparison come with it. */
export function errorFields(error: TestError | undefined, { files }: WordingFacts): Pick<Finding, 'error' | 'details'> {
  const [, file, line = ''] = /^(.*):(\d+)$/.exec(error?.location ?? '') ?? [];
  const place = file?.startsWith(files.folder) ? [`at ${files.name(file)}:${line}`] : [];
  const details = error?.type === 'AssertionError' || error?.details.length ? [...error.details, ...place] : [];
  return { error: error?.text, details: details.length ? details : undefined };
}

/** The `bisect` line for this project, environment and command. */
export function bisectCommand({ scope, command }: WordingFacts, flags: readonly string[]): string {
  return scopedCommand('bisect', scope, [...flags, '--test', command]);
}
