// Finds what a program has started, also where that has left its process group, as a daemon does.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { groupBy } from '../base/collections.js';
import { listFolder, WINDOWS } from './paths.js';

interface RunningProcess {
  readonly pid: number;
  readonly parent: number;
  readonly variables: string;
}

export interface TreeRoot {
  /** Absent once the program has ended, since its id may then be another's. */
  readonly pid?: number;
  /** A text that only the environment variables of this program's descendants have. */
  readonly mark?: string;
}

/** A process can start another while the list is read. */
const MAX_SWEEPS = 5;

export function killDescendants({ pid, mark }: TreeRoot): void {
  if (WINDOWS) {
    const taskkill = join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', 'taskkill.exe');
    if (pid !== undefined) spawnSync(taskkill, ['/pid', String(pid), '/t', '/f'], { windowsHide: true });
    return;
  }
  const killed = new Set<number>();
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    const all = listProcesses(mark !== undefined);
    const children = groupBy(all, ({ parent }) => parent);
    const tree = new Set(
      all.flatMap((item) => (item.pid === pid || (mark && item.variables.includes(mark)) ? item.pid : [])),
    );
    for (const member of tree) for (const child of children.get(member) ?? []) tree.add(child.pid);
    const living = [...tree].filter((member) => !killed.has(member));
    if (!living.length) return;
    for (const member of living) {
      killed.add(member);
      tryKill(member);
    }
  }
}

/** A negative id stands for a process group. */
export function tryKill(id: number): void {
  try {
    process.kill(id, 'SIGKILL');
  } catch {
    // It has ended already.
  }
}

function listProcesses(withVariables: boolean): RunningProcess[] {
  if (process.platform !== 'linux') {
    const { stdout } = spawnSync('/bin/ps', ['-axEww', '-o', 'pid=,ppid=,command='], {
      encoding: 'latin1',
      maxBuffer: Infinity,
    });
    return [...((stdout as string | null) ?? '').matchAll(/^ *(\d+) +(\d+) (.*)/gm)].map(
      ([, pid, parent, variables = '']) => ({
        pid: Number(pid),
        parent: Number(parent),
        variables,
      }),
    );
  }
  return listFolder('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map((name) => ({
      pid: Number(name),
      parent: Number(/^PPid:\s*(\d+)/m.exec(readOrEmpty(name, 'status'))?.[1]),
      variables: withVariables ? readOrEmpty(name, 'environ') : '',
    }));
}

function readOrEmpty(pid: string, file: string): string {
  try {
    return readFileSync(['', 'proc', pid, file].join('/'), 'latin1');
  } catch {
    return '';
  }
}
