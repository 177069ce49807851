// Runs a job's script twice in the same folder, without PyGuard and with it, and expects the same effects.
import { cpSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { effectsOf } from '../../scripts/differential.js';
import { runAction } from './action.js';
import { scratch } from './folder.js';
import { GitHub } from './github.js';

const VOLATILE = /^\.(?:tox|nox|coverage)|^dist\/|\.egg-info\//;

export async function runStep(workspace, script, variables = {}) {
  const { code, stdout, stderr } = await workspace.run(['bash', '--norc', '-eo', 'pipefail', '-c', script], variables);
  return { passed: code === 0, output: stdout + stderr };
}

/** Returns the run with PyGuard. The one without must pass, so that a broken set-up cannot pass for no difference. */
async function expectSameEffects(workspace, without, withPyGuard) {
  const start = join(scratch('start-'), 'project');
  cpSync(workspace.folder, start, { recursive: true, verbatimSymlinks: true, preserveTimestamps: true });
  const plain = await without();
  if (!plain.passed) throw new Error(`It fails without PyGuard:\n${plain.output}`);
  const expected = effectsOf(workspace.folder, plain, VOLATILE);
  rmSync(workspace.folder, { recursive: true });
  renameSync(start, workspace.folder);
  const result = await withPyGuard();
  if (!result.passed) throw new Error(`It fails with PyGuard:\n${result.output}`);
  expect(effectsOf(workspace.folder, result, VOLATILE)).toEqual(expected);
  return result;
}

/** Compares a command with `check --test` of it, and returns the report. */
export async function expectUnfeltObserver(workspace, command, variables = {}) {
  const active = { ...variables, PATH: `${workspace.path('.venv/bin')}:${workspace.variables.PATH}` };
  const { report } = await expectSameEffects(
    workspace,
    () => runStep(workspace, command, active),
    async () => {
      const { code, stdout, stderr } = await workspace.pyguard(
        ['check', '--format', 'json', '--test', command],
        active,
      );
      return { passed: code === 0, output: stderr, report: JSON.parse(stdout || '{}') };
    },
  );
  return report;
}

/** Runs the Action's hold, and gives its variables to the later steps. */
export async function hold(workspace, inputs = {}) {
  const result = await runAction(workspace, await new GitHub().start(), { mode: 'hold', ...inputs });
  expect(result.code).toBe(0);
  Object.assign(workspace.variables, result.exported);
  return result;
}

/** Compares a step with the same step after a hold. */
export async function expectUnfeltHold(workspace, script) {
  const { output } = await expectSameEffects(
    workspace,
    () => runStep(workspace, script),
    async () => {
      expect((await hold(workspace)).stdout).toContain('Holding');
      return runStep(workspace, script);
    },
  );
  expect(output).not.toContain('PyGuard');
}
