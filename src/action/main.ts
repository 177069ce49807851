import { join } from 'node:path';
import * as core from '@actions/core';
import { describeError } from '../base/errors.js';
import { oneLine } from '../base/text.js';
import { type Check, runPlugin } from '../commands/plugin.js';
import { openSession, type Session } from '../commands/session.js';
import { inputLayer } from '../config/layers.js';
import { optionsIn } from '../config/options.js';
import { type Outputs, parseMode } from '../config/plugin-interface.js';
import { withinAddressSpace } from '../io/address-space.js';
import type { Report } from '../report/report.js';
import { HOLD_FILE } from '../resolver/job-constraints.js';
import { presentReport, runnerFolder } from './present.js';
import { runnerLog } from './runner-log.js';

/** The test command must not get these. Any other variable that starts with `INPUT_` is the job's own. */
const OWN_INPUTS = ['mode', ...optionsIn('input')].map((name) => `INPUT_${name.toUpperCase()}`);

async function main(): Promise<number> {
  const mode = parseMode(core.getInput('mode'));
  const session = await openSession(inputLayer(core.getInput), {
    cwd: process.env.GITHUB_WORKSPACE ?? process.cwd(),
    variables: Object.fromEntries(Object.entries(process.env).filter(([name]) => !OWN_INPUTS.includes(name))),
    now: new Date(),
    log: runnerLog,
  });
  if (session.settings.token) core.setSecret(session.settings.token);

  if (mode === 'hold') return holdInstalls(session);
  const { report, outputs } = await runPlugin(session, mode, checkWithCache);
  setOutputs({ ...outputs, report: await presentReport(report) });
  return report.passed ? 0 : 1;
}

async function holdInstalls(session: Session): Promise<number> {
  const folder = runnerFolder();
  const { holdJob } = await import('../commands/hold.js');
  const { variables, programs } = await holdJob(session, { output: folder, temporary: folder });
  for (const [name, value] of Object.entries(variables)) core.exportVariable(name, value);
  if (programs) core.addPath(programs);
  setOutputs({ constraints: join(folder, HOLD_FILE), passed: true });
  return 0;
}

/** The cache client is a megabyte of code, and only a check that looks upstream needs it. */
async function checkWithCache(session: Session, check: Check): Promise<Report> {
  if (!session.settings.upstream || !session.settings.cache) return check(session);
  const { withActionsCache } = await import('./actions-cache.js');
  return withActionsCache(session, check);
}

function setOutputs(outputs: Outputs): void {
  for (const [name, value] of Object.entries(outputs)) core.setOutput(name, value);
}

withinAddressSpace(main).then(
  (code) => (process.exitCode = code),
  (error: unknown) => {
    // core.setFailed would exit with 1, which is the code of a failed check.
    core.error(oneLine(describeError(error)), { title: 'PyGuard could not check' });
    setOutputs({ passed: false });
    process.exitCode = 2;
  },
);
