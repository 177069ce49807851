// Has each lock's own tool write it, in a copy of the project.
import { isAbsolute, resolve } from 'node:path';
import { UserError } from '../../base/errors.js';
import type { Log, Variables } from '../../base/runtime.js';
import { shellQuote } from '../../base/text.js';
import { readBytes, readText } from '../../io/files.js';
import { findPrograms } from '../../io/paths.js';
import { describeFailure, type ProcessResult, runProcess } from '../../io/process.js';
import type { Requirement } from '../../packaging/requirement.js';
import { lockContents } from '../../project/locks/lock-contents.js';
import type { UpdateStep } from '../../project/locks/lock-update.js';
import type { ProjectFiles } from '../../project/project-files.js';
import type { Project } from '../../project/project.js';
import type { Skipped } from '../../report/finding.js';
import { isOutage } from '../../resolver/outage.js';
import type { PlannedFile } from './lock-plan.js';
import type { ProjectCopy } from './project-copy.js';

export interface ToolContext {
  /** The job's variables, without PyGuard's token. */
  readonly variables: Variables;
  /** How long one run of a tool may take. */
  readonly seconds: number;
  readonly mask: (text: string) => string;
  readonly log: Log;
}

/** The refresh cannot go on. Its message completes "The lock stays as it is, since …". */
export class RefreshFailure extends Error {}

/** The tool has answered, and found no lock within the constraints. */
export class NoLockFound extends RefreshFailure {}

function start(words: readonly string[], { cwd, variables }: UpdateStep, context: ToolContext): Promise<ProcessResult> {
  const [name = '', ...args] = words;
  const [program] = findPrograms(name, context.variables);
  if (!program) throw new UserError(`Only ${name} may write this lock, and it is not on PATH. Install it in this job.`);
  context.log.debug(context.mask(`Running ${words.map(shellQuote).join(' ')}`));
  return runProcess([program, ...args], {
    ...context,
    cwd,
    variables: { ...context.variables, ...variables, NO_COLOR: '1' },
  });
}

/** Runs a step where it says, and returns what it has printed. */
export async function runStep(step: UpdateStep, context: ToolContext): Promise<string> {
  const { command, fallbackCommand } = step;
  const first = await start(command, step, context);
  const result = first.status && fallbackCommand ? await start(fallbackCommand, step, context) : first;
  if (result.status === 0) return result.stdout;
  const stderr = context.mask(result.stderr.trim() || result.stdout);
  const reason = `\`${command.slice(0, 3).join(' ')}\` ${describeFailure({ ...result, stderr }, 6)}`;
  const isNoAnswer = result.failure !== undefined || isOutage(stderr) || stderr.includes('No space left');
  throw isNoAnswer ? new RefreshFailure(reason) : new NoLockFound(reason);
}

async function runInCopy(step: UpdateStep, copy: ProjectCopy, context: ToolContext): Promise<void> {
  const { cwd, manifest, outputTo } = step;
  const command = step.command.map((word) => (isAbsolute(word) ? copy.pathOf(word) : word));
  const mask = (text: string): string => context.mask(copy.asOriginal(text));
  const usual = manifest && readBytes(copy.pathOf(manifest.path));
  if (manifest) copy.write(manifest.path, manifest.text);
  try {
    const output = await runStep({ ...step, command, cwd: copy.pathOf(cwd) }, { ...context, mask });
    if (outputTo) copy.write(outputTo, output);
  } finally {
    if (manifest && usual) copy.write(manifest.path, usual);
  }
}

/** The text of each file of the plan, by its path. `locked` names the packages that the locks have now. */
export async function writeLocks(
  plan: readonly PlannedFile[],
  { constraints, locked }: { readonly constraints: readonly Requirement[]; readonly locked: readonly string[] },
  copy: ProjectCopy,
  context: ToolContext,
): Promise<Map<string, string>> {
  const texts = new Map<string, string>();
  for (const { file, path, update } of plan) {
    const known = new Set(passwordsIn(readText(path) ?? ''));
    for (const step of update.steps(constraints, locked)) await runInCopy(step, copy, context);
    const written = copy.read(path);
    const leaks = passwordsIn(written).some((password) => !known.has(password));
    const fault = leaks ? 'its tool wrote the password of an index into it' : update.findFault?.(written);
    if (fault) throw new RefreshFailure(`\`${file}\` cannot be refreshed here: ${fault}`);
    texts.set(path, written);
  }
  return texts;
}

function passwordsIn(text: string): string[] {
  return (text.match(/https?:\/\/[^\s/@"]{1,500}@/g) ?? []).filter((start) => !/\*{4}|\$\{/.test(start));
}

/**
 * Poetry's and PDM's exports do not record their command. It is the one that prints the same pins from the lock as it is
 * now, so this runs before the refresh.
 */
export async function findExports(
  plan: readonly PlannedFile[],
  { manifests }: Project,
  files: ProjectFiles,
  context: ToolContext,
): Promise<{ exports: PlannedFile[]; skipped: Skipped[] }> {
  const found = { exports: [] as PlannedFile[], skipped: [] as Skipped[] };
  const pinsOf = (text: string): string =>
    lockContents(text, '')
      .releases.map(({ name, version }) => `${name} ${version}`)
      .sort()
      .join();
  for (const { file } of manifests.filter((manifest) => manifest.file.endsWith('.txt'))) {
    const path = resolve(files.folder, file);
    const text = files.text(path) ?? '';
    const commands = plan.flatMap(({ update }) => update.exportCommands?.(text) ?? []);
    let step: UpdateStep | undefined;
    for (const command of commands) {
      const candidate = { command, cwd: files.folder, outputTo: path };
      const { status, stdout } = await start(command, candidate, context);
      if (status === 0 && pinsOf(stdout) === pinsOf(text)) {
        step = candidate;
        break;
      }
    }
    const steps = step ? [step] : [];
    if (step) found.exports.push({ file, path, update: { steps: () => steps } });
    else if (commands[0]) {
      const reason = `\`${file}\` looks like an export, but no \`${commands[0].slice(0, 2).join(' ')}\` gives its pins, so it was not written again.`;
      found.skipped.push({ section: 'locks', reason });
    }
  }
  return found;
}
