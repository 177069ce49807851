// The part of `init` that starts from the project's own test job.
import { dirname, join } from 'node:path';
import { unique } from '../base/collections.js';
import { InputError, UserError } from '../base/errors.js';
import { formatList, shellQuote } from '../base/text.js';
import { type ExistingJob, type JobReader, NotUnderstood } from '../ci/jobs/existing-job.js';
import { unifiedPatch } from '../io/patch.js';
import { readEditable, writeAtomically } from '../io/files.js';
import { expandGlob } from '../io/find-files.js';
import { displayPath, isFile, relativePath } from '../io/paths.js';
import { DAILY, writeStarter } from './init-files.js';
import type { Session } from './session.js';

const MANIFESTS = '{pyproject.toml,setup.py,setup.cfg,requirements.txt,Pipfile}';

/** What `init` tells the user, and the edit that it has not made. */
export interface InitResult {
  readonly lines: readonly string[];
  readonly patch?: string;
}

export interface JobChoice {
  /** `NAME` or `FILE:NAME`. */
  readonly job?: string;
  readonly apply: boolean;
  /** Only the scheduled run that tests pre-releases is wanted. */
  readonly preReleases: boolean;
  readonly branch: string;
  readonly updatesLock?: true;
  /** What must be set up by hand on this system. */
  readonly nextSteps: readonly string[];
}

const labelOf = ({ file, name }: ExistingJob): string => `${file.replace(/.*\//, '')}:${name}`;

/** The likeliest first. */
function findJobs({ repositoryFolder, log }: Session, reader: JobReader): ExistingJob[] {
  const jobs = expandGlob(repositoryFolder, reader.files).flatMap((path) => {
    try {
      return reader.jobsIn(relativePath(repositoryFolder, path), readEditable(path).text);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      log.warn(`${error.message} Its jobs were not looked at.`);
      return [];
    }
  });
  return jobs.sort((a, b) => Number(b.usesPyGuard) - Number(a.usesPyGuard) || b.score - a.score);
}

/** The projects below a folder that is none itself, from the root of the repository. */
export function subProjects({ projectFolder, repositoryFolder }: Session): string[] {
  if (expandGlob(projectFolder, MANIFESTS).length) return [];
  const manifests = ['*', '*/*'].flatMap((depth) => expandGlob(projectFolder, `${depth}/${MANIFESTS}`));
  const folders = unique(manifests.map((path) => relativePath(repositoryFolder, dirname(path))));
  return folders.filter(
    (folder) => !/(?:^|\/)(?:\.|docs?(?:\/|$)|examples?\/|tests?(?:\/|$)|node_modules\/|requirements$)/.test(folder),
  );
}

/** Undefined where the repository has no test job. */
export function initFromJob(session: Session, reader: JobReader, choice: JobChoice): InitResult | undefined {
  const { repositoryFolder, projectFolder } = session;
  const here = relativePath(repositoryFolder, projectFolder);
  const all = findJobs(session, reader);
  const inProject = all.filter(({ folder }) => here === '.' || folder === here);
  const candidates = inProject.length
    ? inProject
    : all.filter(({ folder, usesPyGuard }) => folder === '.' && !usesPyGuard);
  const job =
    choice.job === undefined
      ? candidates[0]
      : all.find((item) => [item.name, labelOf(item)].includes(choice.job ?? ''));
  if (!job && choice.job !== undefined) {
    throw new UserError(
      `There is no test job ${choice.job}. ${all.length ? `The choices are ${formatList(all.map(labelOf), 20)}.` : 'None was found.'}`,
    );
  }
  if (!job) return undefined;
  if (job.usesPyGuard && !choice.preReleases) {
    return { lines: [`The job \`${job.name}\` in ${job.file} uses PyGuard already, so nothing was changed.`] };
  }

  const below = subProjects(session);
  const project = below.includes(job.folder) ? job.folder : here;
  if (below.length && project === here) return { lines: listSubProjects(below) };
  const others = all.filter((other) => other !== job).map(labelOf);
  const choices = [
    ...(others.length && !choice.job
      ? [
          `Other jobs run tests too: ${formatList(others, 12)}. Choose one with --job, as in --job ${shellQuote(others[0] ?? '')}.`,
        ]
      : []),
    ...(below.length > 1
      ? [`The repository has the projects ${formatList(below, 20)}. Choose one with --project.`]
      : []),
  ];
  const found = `The test job is \`${job.name}\` in ${job.file}.`;
  try {
    const { edited, schedule, preReleases, read, guessed } = job.plan({ ...choice, project });
    if (choice.preReleases && preReleases) return { lines: [found, ...writeStarter(session, preReleases, [DAILY])] };
    const jobFile = join(repositoryFolder, job.file);
    const scheduleFile = join(repositoryFolder, schedule.file);
    const { text, encode } = readEditable(jobFile);
    const patch = unifiedPatch(job.file, text, edited);
    const exists = isFile(scheduleFile);
    if (!exists) writeAtomically(scheduleFile, schedule.text);
    if (choice.apply) writeAtomically(jobFile, encode(edited));
    const lines = [
      ...[found, ...read].map((sentence) => `Read: ${sentence}`),
      ...[...guessed, ...choices].map((sentence) => `Guessed: ${sentence}`),
      '',
      exists
        ? `${displayPath(scheduleFile)} exists and was left as it is.`
        : `Wrote ${displayPath(scheduleFile)}, which tries the newest releases and moves the ${choice.updatesLock ? 'lock and the ' : ''}baselines.`,
      ...choice.nextSteps,
      choice.apply
        ? `Added the hold and the check to ${displayPath(jobFile)}.`
        : 'This patch adds the hold and the check. `pyguard init --apply` makes the edit.',
    ];
    return { lines, patch: choice.apply ? undefined : patch };
  } catch (error) {
    if (!(error instanceof NotUnderstood)) throw error;
    const advice = 'Add these steps by hand. `pyguard init --standalone` writes a workflow with the scheduled run.';
    return {
      lines: [`${found} PyGuard cannot edit it, since ${error.message}.`, ...choices, advice, '', ...reader.byHand],
    };
  }
}

export function listSubProjects(folders: readonly string[]): string[] {
  return [
    'This folder is no Python project, so nothing was written. Choose one of these:',
    ...folders.map((folder) => `  pyguard init --project ${folder}`),
  ];
}
