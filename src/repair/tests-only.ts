// Whether a culprit's pin can stay away from the project's users.
import type { Culprit } from '../diagnosis/verdict.js';
import type { Site } from '../report/finding.js';
import { type CodeOwners, isTestFile } from './code-owners.js';
import type { RepairTools } from './repair-tools.js';
import type { Break } from './sites.js';
import { lacksName, type TwoReleases } from './what-changed.js';

export interface BrokenBy {
  readonly culprit: Culprit;
  readonly breaks: readonly Break[];
  readonly owners: CodeOwners;
  readonly releases: TwoReleases;
}

export async function breaksOnlyTests(tools: RepairTools, broken: BrokenBy, sites: readonly Site[]): Promise<boolean> {
  const { breaks } = broken;
  const isSeenOnlyInTests = breaks.length > 0 && breaks.every(isFaultOfTest) && sites.every(({ isTest }) => isTest);
  // A test stops at its first error, and may never have reached the line that breaks next.
  return isSeenOnlyInTests && !warnsOutsideTests(tools, broken) && !(await usesMissingName(tools, broken));
}

/**
 * A failed assertion is raised in a test too, but tells of the code that it tests. So only errors count that test code
 * brings about by itself: its own line uses what is gone, or is warned of it.
 */
function isFaultOfTest({ error, change, inProject, isAtOwnLine }: Break): boolean {
  const isOwnFault = change ? change.kind !== 'requirement-dropped' : error.type?.endsWith('Warning') === true;
  return isOwnFault && isAtOwnLine && inProject.every(({ file }) => isTestFile(file));
}

function warnsOutsideTests({ trials }: RepairTools, { culprit, owners }: BrokenBy): boolean {
  const warnings = trials.history.flatMap(({ run }) => run.processes.flatMap((process) => process.warnings ?? []));
  return warnings.some(({ frames }) => {
    const lines = owners.linesOf(frames);
    const own = lines.findLast(({ owner }) => !owner);
    return own && !isTestFile(own.file) && lines.some(({ owner }) => owner === culprit.name);
  });
}

async function usesMissingName({ code }: RepairTools, { culprit, owners, releases }: BrokenBy): Promise<boolean> {
  const files = code.files().filter((file) => !isTestFile(file));
  const names = await code.namesIn(files, owners.modules.get(culprit.name) ?? []);
  return names?.some((name) => lacksName(name, releases)) ?? true;
}
