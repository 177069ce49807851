import { parseMode } from '../config/plugin.js';
import { describeError } from '../model/errors.js';
import type { Report } from '../model/report.js';
import { check } from '../workflows/check.js';
import { inputLayer, runPlugin } from '../workflows/plugin.js';
import { openSession, type Session } from '../workflows/session.js';
import { present } from './present.js';
import { command, input, runnerLog, setOutputs } from './runner.js';

async function checkWithCache(session: Session): Promise<Report> {
  const { upstream, cache } = session.settings;
  return upstream && cache ? (await import('./cache.js')).withCarriedCache(session, check) : check(session);
}

async function main(): Promise<number> {
  const mode = parseMode(input('mode'));
  const cwd = process.env.GITHUB_WORKSPACE ?? process.cwd();
  const session = await openSession(inputLayer(input), {
    cwd,
    variables: { ...process.env },
    now: new Date(),
    log: runnerLog,
  });
  const { report, outputs } = await runPlugin(session, mode, checkWithCache);
  setOutputs({ ...outputs, report: present(report) });
  return report.passed ? 0 : 1;
}

main().then(
  (code) => (process.exitCode = code),
  (error: unknown) => {
    command('error', describeError(error), { title: 'PyGuard could not check' });
    setOutputs({ passed: false });
    process.exitCode = 2;
  },
);
