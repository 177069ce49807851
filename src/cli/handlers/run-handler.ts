import { constants } from 'node:os';
import spawn from 'cross-spawn';
import { codeOf } from '../../base/errors.js';
import { checkAndInspect } from '../../commands/check.js';
import { requireLocal } from '../../commands/session.js';
import { activateEnvironment } from '../../environment/activation.js';
import { startProbe } from '../../environment/start-probe.js';
import { render } from '../../report/formats/format-table.js';
import { isAtLeast } from '../../report/severity.js';
import type { Handler } from '../handler.js';

const PASSED_ON = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR1', 'SIGUSR2'] as const;

export const handleRun: Handler = async (session, { operands: [program = '', ...args] }) => {
  requireLocal(session);
  const { report, inspection } = await checkAndInspect(session);
  // Standard output is the command's.
  if (isAtLeast(report.severity, 'minor') || report.skipped.length) process.stderr.write(render(report, 'text'));
  if (!report.passed) return 1;

  const { executable, venv } = inspection?.environment ?? (await (await startProbe(session)).facts);
  const child = spawn(program, args, {
    stdio: 'inherit',
    env: activateEnvironment(session.jobVariables ?? session.variables, executable, venv !== undefined),
  });
  for (const signal of PASSED_ON.filter((name) => name in constants.signals)) {
    // A terminal sends its own two signals to the command as well.
    process.on(
      signal,
      () => (process.stdin.isTTY && (signal === 'SIGINT' || signal === 'SIGQUIT')) || child.kill(signal),
    );
  }
  return new Promise((resolve) => {
    child.on('exit', (code, signal) => resolve(code ?? 128 + constants.signals[signal ?? 'SIGKILL']));
    child.on('error', (error) => {
      const isMissing = codeOf(error) === 'ENOENT';
      session.log.note(
        `pyguard: could not run ${program}: ${isMissing ? 'it is neither in the environment nor on PATH' : error.message}.`,
      );
      resolve(isMissing ? 127 : 126);
    });
  });
};
