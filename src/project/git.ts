import { runProcess, type ProcessOptions } from '../io/process.js';

/** What git prints, or undefined when it fails or is not there. */
export async function git(args: readonly string[], options: ProcessOptions): Promise<string | undefined> {
  const { status, stdout } = await runProcess(['git', '--no-optional-locks', '--literal-pathspecs', ...args], options);
  return status === 0 ? stdout : undefined;
}

/** When a file last changed. In a shallow clone it may be `hidden`: it then changed at that time or earlier. */
export async function lastChange(
  file: string,
  options: ProcessOptions,
  now: Date,
): Promise<{ time: number; hidden: boolean } | undefined> {
  const [log, changed, shallow] = await Promise.all([
    git(['log', '-1', '--no-show-signature', '--format=%ct %P', '--', file], options),
    git(['status', '--porcelain', '--', file], options),
    git(['rev-parse', '--is-shallow-repository'], options),
  ]);
  const [seconds, parent] = log?.trim().split(' ') ?? [];
  if (!seconds) return undefined;
  if (changed) return { time: now.getTime(), hidden: false };
  return { time: Number(seconds) * 1000, hidden: !parent && shallow?.trim() === 'true' };
}
