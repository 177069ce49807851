// Writes a compiled file or an export again, with the command in its header.
import { dirname, relative, resolve } from 'node:path';
import { unique } from '../../../base/collections.js';
import { ancestors, isFile } from '../../../io/paths.js';
import { splitWords } from '../../../io/shell-words.js';
import { formatRequirement, type Requirement } from '../../../packaging/requirement.js';
import type { LockUpdate, UpdateRefusal } from '../../locks/lock-update.js';
import type { ProjectFiles } from '../../project-files.js';
import { upgradeFlags, withoutModes } from '../uv/uv-update.js';
import { compileCommand, type CompileCommand, headerCommand } from './compile-command.js';

/** The lines that pip-compile copies from the job's own settings, where they can hold a password. */
const EMITTED = {
  'index-url': /^(?:-i|--(?:extra-)?index-url)\b/m,
  'trusted-host': /^--trusted-host/m,
  'find-links': /^(?:-f|--find-links)\b/m,
};

/** Only the three known programs are started, without a shell, and only with options that PyGuard knows. */
export function compileUpdate(
  path: string,
  content: string,
  files: ProjectFiles,
  madeFrom: readonly string[] = [],
): LockUpdate | UpdateRefusal {
  const command = compileCommand(content);
  if (!command) {
    const other = headerCommand(content);
    return {
      reason: other
        ? `its header names \`${other}\`, which PyGuard does not run`
        : 'its header does not name the command that wrote it',
    };
  }
  if (command.doubt?.state === 'unknown') return { reason: command.doubt.reason };
  const cwd = folderOfCommand(command, path, files);
  if (!cwd) return { reason: `the inputs of \`${command.text}\` are not in the repository` };

  const words = splitWords(command.text, { escapes: false }) ?? [];
  const outputTo = command.values('-o', '--output-file').length ? undefined : path;
  if (command.program === 'uv export') {
    return { steps: () => [{ command: words, cwd, outputTo, variables: withoutModes() }] };
  }
  if (command.program === 'uv pip compile') {
    const step = { cwd, outputTo, variables: withoutModes() };
    return {
      madeFrom,
      steps: (constraints, locked) => [{ ...step, command: [...words, ...upgradeFlags(constraints, locked)] }],
    };
  }

  // Some releases of pip-compile wrote `--no-index` into the header although it was not given.
  const given = words.filter((word) => word !== '--no-index' || command.values('-f', '--find-links').length > 0);
  const omitted = Object.entries(EMITTED).flatMap(([name, line]) => (line.test(content) ? [] : `--no-emit-${name}`));
  const flags = [...omitted, ...(outputTo ? ['--output-file', relative(cwd, path)] : []), '--quiet', '--upgrade'];
  const ranges = (constraints: readonly Requirement[]): string[] =>
    constraints.flatMap((item) => ['--upgrade-package', formatRequirement(item)]);
  const variables = { CUSTOM_COMPILE_COMMAND: command.text };
  return {
    madeFrom,
    steps: (constraints) => [{ command: [...given, ...flags, ...ranges(constraints)], cwd, variables }],
    findFault(written) {
      const [before, after] = [content, written].map((text) => /with [Pp]ython (3\.\d+)/.exec(text.slice(0, 500))?.[1]);
      return before && after && before !== after
        ? `it is for Python ${before}, and this pip-compile runs on ${after}`
        : undefined;
    },
  };
}

/** The folder from which the header's paths lead to its inputs and to the file itself. */
function folderOfCommand({ operands, values }: CompileCommand, path: string, files: ProjectFiles): string | undefined {
  const [output] = values('-o', '--output-file');
  const inputs = values('--project', '--directory', '--script').length ? [] : operands;
  return unique([dirname(path), files.folder, ...ancestors(dirname(path)).slice(1, 4)]).find(
    (folder) =>
      files.mayFollow(folder) &&
      inputs.every((name) => isFile(resolve(folder, name))) &&
      (output === undefined || resolve(folder, output) === path),
  );
}
