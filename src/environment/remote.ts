import { basename } from 'node:path';
import { UserError } from '../base/errors.js';
import type { ProcessOptions, ProcessResult } from '../io/process.js';
import { splitWords } from '../io/shell-words.js';
import type { InterpreterTarget } from './target.js';

/** The interpreters to try on the other side, in order. No shell is assumed there, so each is one plain word. */
export function remoteTargets(
  remote: string,
  python: string | undefined,
  options: Omit<ProcessOptions, 'input'>,
): InterpreterTarget[] {
  const words = splitWords(remote);
  if (!words?.length) throw new UserError("--remote takes a command such as 'ssh prod', with every quote closed.");

  // The rest of the command can hold a password, so only its program is ever shown.
  const reason = `through ${basename(words[0] ?? '')}`;
  return candidatesFor(python).map((name) => ({ ...options, command: [...words, name], name, reason, remote: true }));
}

function candidatesFor(python: string | undefined): string[] {
  if (python === undefined) return ['python3', 'python'];
  const namesExecutable = /(?:python|pypy)[\d.]*t?(?:\.exe)?$/.test(python);
  return namesExecutable ? [python] : [`${python}/bin/python`, python];
}

/** Whether the other side lacks the interpreter. Shells say so with 126 or 127; container tools only in their output. */
export function isCommandMissing({ status, stderr }: ProcessResult): boolean {
  return status === 126 || status === 127 || /not found|no such file|not a directory|not recognized/i.test(stderr);
}
