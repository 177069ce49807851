// How each shell runs a script as a step of a job does: a failure counts wherever it is.
import { dirname, join } from 'node:path';
import { UserError } from '../base/errors.js';
import type { StreamedProgram, Variables } from '../base/runtime.js';
import type { Settings } from '../config/options.js';
import { findPrograms, isFile, WINDOWS } from '../io/paths.js';

export type Shell = NonNullable<Settings['shell']>;

/** Without a shell, it is cmd.exe on Windows, and elsewhere bash or else sh. */
export function shellProgram(
  script: string,
  shell: Shell | undefined,
  variables: Variables,
): Pick<StreamedProgram, 'command' | 'verbatim'> {
  switch (shell ?? defaultShell(variables)) {
    case 'bash':
      // Without --norc, bash reads ~/.bashrc when its input is a socket, as Node's pipes are. That can change `PATH`.
      return { command: [findShell('bash', variables), '--norc', '-eo', 'pipefail', '-c', script] };
    case 'sh':
      return { command: [WINDOWS ? findShell('sh', variables) : '/bin/sh', '-ec', script] };
    case 'pwsh': {
      const strict = "$ErrorActionPreference = 'Stop'; $PSNativeCommandUseErrorActionPreference = $true";
      const encoded = Buffer.from(`${strict}\n${script}\nexit $LASTEXITCODE`, 'utf16le').toString('base64');
      const options = ['-NoProfile', '-NonInteractive', '-OutputFormat', 'Text'];
      return { command: [findShell('pwsh', variables), ...options, '-EncodedCommand', encoded] };
    }
    case 'cmd': {
      if (!WINDOWS) throw new UserError('`shell` is cmd, which only Windows has. Choose bash, sh or pwsh.');
      // cmd.exe reads only the first line of its command.
      const lines = script.split(/\r?\n/).filter((line) => line.trim());
      return { command: [variables.ComSpec ?? 'cmd.exe', '/d', '/s', '/c', `"${lines.join(' && ')}"`], verbatim: true };
    }
  }
}

function defaultShell(variables: Variables): Shell {
  if (WINDOWS) return 'cmd';
  return findPrograms('bash', variables).length ? 'bash' : 'sh';
}

/** Windows has a bash.exe of its own, which starts a Linux. The one that a job means comes with git. */
function findShell(name: Shell, variables: Variables): string {
  const gits = WINDOWS ? findPrograms('git', variables) : [];
  const ofGit = gits.map((git) => join(dirname(dirname(git)), 'bin', `${name}.exe`)).filter(isFile);
  const [found] = [...ofGit, ...findPrograms(name, variables).filter((path) => !/\\System32\\/i.test(path))];
  if (found) return found;
  throw new UserError(`\`shell\` is ${name}, and there is no ${name} on PATH. Install it, or choose another shell.`);
}
