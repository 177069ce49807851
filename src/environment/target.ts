import { readFileSync } from 'node:fs';
import { UserError } from '../base/errors.js';
import { tryJson } from '../io/json.js';
import { describeFailure, type ProcessOptions, type ProcessResult, runProcess } from '../io/process.js';

/** An interpreter that PyGuard can send a script to. */
export interface InterpreterTarget extends Omit<ProcessOptions, 'input'> {
  readonly command: readonly string[];
  /** Its path as the user would type it. */
  readonly name: string;
  /** Why this one was chosen. */
  readonly reason: string;
  /** It runs on another machine or in a container, so its paths mean nothing here. */
  readonly remote?: true;
  /** tox, nox or Hatch keeps it, so nobody activates it. */
  readonly isMadeByRunner?: true;
}

/** Marks the line of a script's answer, since wrappers and login scripts print text of their own. */
const MARK = 'pyguard-answer:';

/** Keeps the environment's own code from running, and the interpreter from writing beside its library. */
const ISOLATED = ['-I', '-S', '-B'];

/** Sends a Python script on standard input and calls its `main(request)`. */
export async function runScript(
  target: InterpreterTarget,
  script: URL,
  request: object,
  flags: readonly string[],
): Promise<ProcessResult & { answer: unknown }> {
  const input = `${readFileSync(script, 'utf8')}\nmain(${pythonLiteral({ ...request, mark: MARK })})\n`;
  const result = await runProcess([...target.command, ...flags, '-'], { ...target, input });
  return { ...result, answer: answerIn(result) };
}

/** The answer of a script that only reads. */
export async function askInterpreter<T>(target: InterpreterTarget, script: URL, request: object = {}): Promise<T> {
  const result = await runScript(target, script, request, ISOLATED);
  if (result.answer !== undefined) return result.answer as T;
  throw new InspectionError(target, result);
}

/** The interpreter gave no answer to a script. */
export class InspectionError extends UserError {
  constructor(
    target: InterpreterTarget,
    readonly result: ProcessResult,
  ) {
    const problem = result.status === 0 ? 'did not answer as Python does' : describeFailure(result);
    super(`Could not inspect ${target.name} (${target.reason}): it ${problem}. ${adviceFor(target, result)}`);
  }
}

function adviceFor({ remote }: InterpreterTarget, { failure }: ProcessResult): string {
  if (failure?.kind === 'timed-out') return 'Check that it starts, or raise the timeout setting.';
  return remote
    ? 'The command must pass on standard input (`docker exec -i`), and --python names the interpreter on that side.'
    : 'PyGuard needs Python 3.6 or later; name it with --python.';
}

function answerIn({ stdout }: ProcessResult): unknown {
  const start = stdout.indexOf(`\n${MARK}`) + 1;
  const end = stdout.indexOf('\n', start);
  return start && end > 0 ? tryJson(stdout.slice(start + MARK.length, end)) : undefined;
}

export function pythonLiteral(value: unknown): string {
  if (value === undefined || value === null) return 'None';
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  if (Array.isArray(value)) return `[${value.map(pythonLiteral).join(',')}]`;
  if (typeof value !== 'object') return JSON.stringify(value);
  return `{${Object.entries(value)
    .map(([key, item]) => `${JSON.stringify(key)}:${pythonLiteral(item)}`)
    .join(',')}}`;
}
