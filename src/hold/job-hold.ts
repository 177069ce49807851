// Writes what holds the later installs of a job. python/pyguard_hold.py reads it.
import { copyFileSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { dictionary, type Dictionary } from '../base/collections.js';
import type { Variables } from '../base/runtime.js';
import { shellQuote } from '../base/text.js';
import { findPrograms, realPath, WINDOWS } from '../io/paths.js';
import { CEILINGS_FILE, constraintVariables } from '../resolver/job-constraints.js';
import { passOnVariables, RUNNER_MODULES } from '../runners/runner-table.js';
import { ceilingLines, type Hold } from './held-versions.js';
import { HELD_FILE } from './hold-effect.js';
import { HOLD_VARIABLE } from './hold-variables.js';
import { uvHold } from './uv/uv-settings-hold.js';

export interface JobHold {
  readonly variables: Dictionary<string>;
  /** A folder for the front of `PATH`. */
  readonly programs?: string;
}

export interface Holds {
  readonly ofJob: Hold;
  /** By the name of a runner's environment, for those that have a baseline of their own. */
  readonly ofEnvironments: Dictionary<Hold>;
  /** The job's Python, where it has one yet. */
  readonly python?: string;
}

/** The new folder in `parent` must last as long as the job. */
export function writeJobHold(parent: string, { ofJob, ofEnvironments, python }: Holds, variables: Variables): JobHold {
  const all = { ...ofEnvironments, '': ofJob };
  if (Object.values(all).every(({ versions }) => !Object.keys(versions).length)) return { variables: {} };
  const folder = realPath(mkdtempSync(join(parent, 'pyguard-hold-')));
  const write = (path: string, text: string): string => {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
    return join(folder, path);
  };
  copyFileSync(new URL('../environment/python/sitecustomize.py', import.meta.url), join(folder, 'sitecustomize.py'));
  copyFileSync(new URL('./python/pyguard_hold.py', import.meta.url), join(folder, 'pyguard_hold.py'));
  write('runners.txt', RUNNER_MODULES.join('\n'));
  write(
    HELD_FILE,
    JSON.stringify(Object.fromEntries(Object.values(all).map(({ environment, versions }) => [environment, versions]))),
  );
  for (const [name, hold] of Object.entries(ofEnvironments)) {
    write(join('environments', name, CEILINGS_FILE), ceilingLines(hold).join('\n'));
  }
  const { PIP_CONSTRAINT = '', UV_CONSTRAINT = '' } = constraintVariables(
    write(CEILINGS_FILE, ceilingLines(ofJob).join('\n')),
    variables,
  );

  const uv = uvHold(folder, ceilingLines(ofJob), variables);
  write(uv.file, uv.text);

  const hasUv = !WINDOWS && python !== undefined && findPrograms('uv', variables).length > 0;
  const script = [realPath(python ?? ''), '-I', join(folder, 'pyguard_hold.py'), 'uv'].map(shellQuote).join(' ');
  const exported = {
    [HOLD_VARIABLE]: folder,
    PYTHONPATH: [folder, variables.PYTHONPATH].filter(Boolean).join(delimiter),
    PIP_CONSTRAINT,
    ...(uv.variables ?? { UV_CONSTRAINT }),
    ...passOnVariables(Object.keys(uv.variables ?? {}), variables),
  };
  return {
    variables: dictionary(Object.entries(exported).flatMap(([name, value]) => (value ? [[name, value] as const] : []))),
    programs: hasUv ? dirname(write(join('bin', 'uv'), `#!/bin/sh\nexec ${script} "$@"\n`)) : undefined,
  };
}
