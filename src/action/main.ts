import { rmSync } from 'node:fs';
import { join } from 'node:path';
import * as core from '@actions/core';
import type { Dictionary } from '../base/collections.js';
import { describeError } from '../base/errors.js';
import { oneLine } from '../base/text.js';
import { type Check, runPlugin } from '../commands/plugin.js';
import { openSession, type Session } from '../commands/session.js';
import { inputLayer } from '../config/layers.js';
import { optionsIn } from '../config/options.js';
import { JOB_INPUTS, type Outputs, parseMode } from '../config/plugin-interface.js';
import { withinAddressSpace } from '../io/address-space.js';
import type { Report } from '../report/report.js';
import { HOLD_FILE } from '../resolver/job-constraints.js';
import { presentReport, runnerFolder } from './present.js';
import { runnerLog } from './runner-log.js';
import type { SavedWatch } from './watch.js';

const INPUTS = ['mode', ...Object.keys(JOB_INPUTS), ...optionsIn('input')];
/** The test command must not get these. Any other variable that starts with `INPUT_` is the job's own. */
const OWN_VARIABLES = [...INPUTS.map((name) => `INPUT_${name.toUpperCase()}`), 'STATE_watch'];

async function open(inputs: Dictionary<string>): Promise<Session> {
  const session = await openSession(
    inputLayer((name) => inputs[name]),
    {
      cwd: process.env.GITHUB_WORKSPACE ?? process.cwd(),
      variables: Object.fromEntries(Object.entries(process.env).filter(([name]) => !OWN_VARIABLES.includes(name))),
      now: new Date(),
      log: runnerLog,
    },
  );
  if (session.settings.token) core.setSecret(session.settings.token);
  return session;
}

async function main(): Promise<number> {
  const saved = core.getState('watch');
  if (saved) return withoutFailing(() => endWatch(JSON.parse(saved) as SavedWatch));
  const inputs = Object.fromEntries(INPUTS.map((name) => [name, core.getInput(name)]));
  const mode = parseMode(inputs.mode);
  if (mode === 'watch') return withoutFailing(() => startWatch(inputs));

  const session = await open(inputs);
  if (mode === 'hold') return holdInstalls(session);
  const isOwnWorkflow = session.settings.workflow.length > 0 && (mode === 'advance' || mode === 'merge');
  const result = isOwnWorkflow
    ? await (await import('./own-workflow.js')).runOwnWorkflow(session)
    : await runPlugin(session, mode, checkWithCache);
  if (!result) return 0;
  setOutputs({ ...result.outputs, report: await presentReport(result.report) });
  return result.report.passed || (isOwnWorkflow && !result.report.advance) ? 0 : 1;
}

async function startWatch(inputs: Dictionary<string>): Promise<number> {
  const { watchStep } = await import('./watch.js');
  await watchStep(await open(inputs), inputs);
  return 0;
}

async function endWatch(saved: SavedWatch): Promise<number> {
  const { watchPostStep } = await import('./watch.js');
  try {
    const { outputs, fails } = await watchPostStep(await open(saved.inputs), saved);
    setOutputs(outputs);
    return fails ? 1 : 0;
  } finally {
    rmSync(saved.state.folder, { recursive: true, force: true });
  }
}

/** A watched job is the project's own, so no error of PyGuard's may fail it, not even one that nothing awaits. */
async function withoutFailing(action: () => Promise<number>): Promise<number> {
  const warn = (error: unknown): number => {
    core.warning(`${oneLine(describeError(error))} The job's own result stands.`, { title: 'PyGuard could not watch' });
    return 0;
  };
  process.on('uncaughtException', (error) => process.exit(warn(error)));
  return action().catch(warn);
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
