// The part of `init` that edits the project's own CI: which jobs get the step, and what is taken out again.
import { unique } from '../base/collections.js';
import { InputError, UserError } from '../base/errors.js';
import { formatList, shellQuote } from '../base/text.js';
import {
  type CiEditor,
  type CiFiles,
  type ExistingJob,
  NotUnderstood,
  type Removal,
  type SetupOptions,
} from '../ci/jobs/existing-job.js';
import { readEditable } from '../io/files.js';
import { expandGlob } from '../io/find-files.js';
import { relativePath } from '../io/paths.js';
import { type Changes, type InitResult, makeChanges } from './init-files.js';
import { formatterChanges, habitNotes } from './init-habits.js';
import { listSubProjects, subProjects } from './init-projects.js';
import type { Session } from './session.js';

export interface JobChoice {
  /** Each is `NAME` or `FILE:NAME`. */
  readonly jobs: readonly string[];
  readonly apply: boolean;
  /** The options for the project in a folder, from the root of the repository. */
  readonly optionsFor: (project: string) => Promise<SetupOptions & { readonly notes: readonly string[] }>;
}

const labelOf = ({ file, name }: Pick<ExistingJob, 'file' | 'name'>): string => `${file.replace(/.*\//, '')}:${name}`;
const describe = ({ file, name }: ExistingJob): string => `\`${name}\` in ${file}`;

/** A file that cannot be read is left out with a warning. */
function readFiles({ repositoryFolder, log }: Session, editor: CiEditor): Map<string, string> {
  const entries = expandGlob(repositoryFolder, editor.files).flatMap((path) => {
    const file = relativePath(repositoryFolder, path);
    try {
      const { text } = readEditable(path);
      editor.jobsIn(file, text);
      return [[file, text] as const];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      log.warn(`${error.message} Its jobs were not looked at.`);
      return [];
    }
  });
  return new Map(entries);
}

function quietlyListJobs(session: Session, editor: CiEditor | undefined): ExistingJob[] {
  const quiet = { ...session, log: { ...session.log, warn: session.log.debug } };
  return editor ? [...readFiles(quiet, editor)].flatMap(([file, text]) => editor.jobsIn(file, text)) : [];
}

export function hasTestJob(session: Session, editor: CiEditor | undefined): boolean {
  return quietlyListJobs(session, editor).some(({ score, usesPyGuard }) => score !== undefined || usesPyGuard);
}

/** Undefined where the project has no job of its own at all. */
export function describeNoTestJob(session: Session, editor: CiEditor): string | undefined {
  const jobs = quietlyListJobs(session, editor).filter(({ usesPyGuard }) => !usesPyGuard);
  const what = session.settings.test === undefined ? 'looks like tests' : 'has that command';
  return jobs.length
    ? `None of your jobs ${what}. To watch one, name it with --job: ${formatList(jobs.map(labelOf), 12)}.`
    : undefined;
}

/** The files that stay, and the labels of the jobs that have lost their steps. */
function without(editor: CiEditor, files: CiFiles, removal: Removal): { files: CiFiles; jobs: string[] } {
  const results = [...files]
    .filter(([file, text]) => !editor.owns(file, text, removal))
    .map(([file, text]) => ({ file, ...editor.remove(file, text, removal) }));
  return {
    files: new Map(results.map(({ file, text }) => [file, text])),
    jobs: results.flatMap(({ file, jobs }) => jobs.map((name) => labelOf({ file, name }))),
  };
}

function changesFrom(before: CiFiles, after: CiFiles): Changes {
  return new Map(
    unique([...before.keys(), ...after.keys()]).flatMap((file) =>
      before.get(file) === after.get(file) ? [] : [[file, after.get(file)]],
    ),
  );
}

/** Undefined where the repository has no test job. */
export async function initFromJob(
  session: Session,
  editor: CiEditor,
  choice: JobChoice,
): Promise<InitResult | undefined> {
  const original = readFiles(session, editor);
  const { files, jobs: moved } = without(editor, original, 'copies');
  const all = [...files].flatMap(([file, text]) => editor.jobsIn(file, text));
  const jobs = chooseJobs(session, all, [...choice.jobs, ...moved]);
  const [first] = jobs;
  if (!first) return undefined;
  const own = jobs.find(({ usesPyGuard, isWatched }) => usesPyGuard && !isWatched);
  if (own) {
    return {
      lines: [
        `The job ${describe(own)} uses PyGuard already, so nothing was changed. To have it watched, remove those steps first.`,
      ],
    };
  }

  const below = subProjects(session);
  const here = relativePath(session.repositoryFolder, session.projectFolder);
  const project = below.find((folder) => folder === first.folder || below.length === 1) ?? here;
  if (below.length && project === here && !choice.jobs.length && !first.isWatched) {
    return { lines: listSubProjects(below) };
  }
  const options = await choice.optionsFor(project);
  const alternativesTo = (watched: readonly ExistingJob[]): string[] =>
    choice.jobs.length ? [] : describeOthers(all, watched, first);
  try {
    const setup = editor.add(files, jobs, { ...options, isJobNamed: choice.jobs.length > 0 });
    const changes = new Map([
      ...changesFrom(original, new Map([...files, ...setup.files])),
      ...formatterChanges(session, 'add'),
    ]);
    // Jobs can share their steps through an anchor.
    const sharing = [...setup.files]
      .flatMap(([file, text]) => editor.jobsIn(file, text))
      .filter(({ isWatched }) => isWatched);
    const watched = formatList(unique([...jobs, ...sharing].map(describe)), 6);
    const alternatives = alternativesTo([...jobs, ...sharing]);
    if (!changes.size) {
      return { lines: [`PyGuard watches ${watched} already, so nothing was changed.`, ...alternatives] };
    }
    const { lines, patch } = makeChanges(session, changes, { apply: choice.apply, command: 'pyguard init --apply' });
    const ofMove = moved.length
      ? [
          'This replaces the copied job of an earlier release. Its baselines keep holding until the first daily run has made new ones. You can delete them then.',
        ]
      : [];
    const notes = [...ofMove, ...alternatives, ...options.notes, ...setup.notes, ...habitNotes(session)];
    const steps = setup.nextSteps.map((step, index) => `${index + 1}. ${step}`);
    return { lines: [`PyGuard will watch ${watched}.`, ...notes, '', ...lines, '', 'Then:', ...steps], patch };
  } catch (error) {
    if (!(error instanceof NotUnderstood)) throw error;
    const advice = `${error.advice} Or let \`pyguard init --standalone\` write a workflow of its own.`;
    return {
      lines: [
        `PyGuard cannot edit ${formatList(jobs.map(describe))}, since ${error.message}.`,
        ...alternativesTo(jobs),
        advice,
        '',
        ...editor.byHand,
      ],
    };
  }
}

function describeOthers(all: readonly ExistingJob[], watched: readonly ExistingJob[], best: ExistingJob): string[] {
  const isLikely = ({ score = -Infinity }: ExistingJob): boolean => score > (best.score ?? 0) - 3;
  const others = all
    .filter(isLikely)
    .map(labelOf)
    .filter((label) => !watched.map(labelOf).includes(label));
  const [example] = others;
  return example
    ? [
        `Other jobs may run tests too: ${formatList(others, 8)}. Add one as in \`pyguard init --job ${shellQuote(example)}\`.`,
      ]
    : [];
}

/** Those that are named or watched already, and without any the likeliest test job. */
function chooseJobs(
  { repositoryFolder, projectFolder, settings }: Session,
  all: readonly ExistingJob[],
  names: readonly string[],
): ExistingJob[] {
  const ranked = all.toSorted((a, b) => (b.score ?? -Infinity) - (a.score ?? -Infinity) || 0);
  const named = names.map((name) => {
    const job = ranked.find((item) => item.name === name || labelOf(item) === name);
    if (job) return job;
    throw new UserError(
      `There is no job ${name}. ${all.length ? `The choices are ${formatList(ranked.map(labelOf), 20)}.` : 'None was found.'}`,
    );
  });
  const here = relativePath(repositoryFolder, projectFolder);
  const isHere = ({ folder }: ExistingJob): boolean => here === '.' || folder === here;
  const chosen = unique([...named, ...all.filter((job) => job.isWatched && (isHere(job) || job.folder === '.'))]);
  if (chosen.length) return chosen;

  const { test } = settings;
  const candidates = ranked.filter(({ score, script }) =>
    test === undefined ? score !== undefined : script.includes(test),
  );
  const best =
    candidates.find(({ usesPyGuard }) => usesPyGuard) ??
    candidates.find(isHere) ??
    candidates.find(({ folder }) => folder === '.');
  return best ? [best] : [];
}

export function removeFromCi(session: Session, editors: readonly CiEditor[], apply: boolean): InitResult {
  try {
    const ofEditors = editors.flatMap((editor) => {
      const original = readFiles(session, editor);
      return [...changesFrom(original, without(editor, original, 'all').files)];
    });
    const changes = new Map([...ofEditors, ...formatterChanges(session, 'remove')]);
    if (!changes.size) {
      return { lines: ['Found nothing that `pyguard init` has added to a job, so nothing was changed.'] };
    }
    const { lines, patch } = makeChanges(session, changes, { apply, command: 'pyguard init --remove --apply' });
    return {
      lines: [
        ...lines,
        'The baselines in .pyguard/ and the branches under pyguard/ stay. Delete them if you no longer need them.',
      ],
      patch,
    };
  } catch (error) {
    throw error instanceof NotUnderstood ? new UserError(`Nothing was removed, since ${error.message}.`) : error;
  }
}
