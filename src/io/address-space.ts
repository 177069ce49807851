// The HTTP client's parser is WebAssembly, for which Node reserves 10 GB of address space unless it is told not to.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';

const FLAG = '--disable-wasm-trap-handler';
const ENOUGH_BYTES = 32 * 2 ** 30;

function isLimited(): boolean {
  try {
    return Number(/^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1]) < ENOUGH_BYTES;
  } catch {
    return false;
  }
}

/** Runs a front end and gives its exit code. Under `ulimit -v`, that happens in a second Node which has the flag. */
export async function withinAddressSpace(main: () => Promise<number>): Promise<number> {
  if (!isLimited() || process.execArgv.includes(FLAG) || !process.allowedNodeEnvironmentFlags.has(FLAG)) return main();
  const child = spawn(process.execPath, [FLAG, ...process.execArgv, ...process.argv.slice(1)], { stdio: 'inherit' });
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(name, () => child.kill(name));
  const [status, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
  return status ?? 128 + constants.signals[signal];
}
