// The parts of a baseline that describe what is around the tests: the job's tools, and its machine.
import { dictionary } from '../base/collections.js';
import { formatBaseline } from './baseline-format.js';
import type { Snapshot, ToolEnvironment } from './snapshot-schema.js';

export type Surroundings = Pick<Snapshot, 'toolEnvironments' | 'machine'>;

export interface VersionChange {
  readonly name: string;
  readonly before: string;
  readonly after: string;
}

/** What only one side has is left out. */
export function versionChanges(old: ToolEnvironment['packages'], now: ToolEnvironment['packages']): VersionChange[] {
  return Object.entries(now).flatMap(([name, after]) => {
    const before = old[name];
    return before === undefined || before === after ? [] : { name, before, after };
  });
}

/** A new image, or a new release of a tool that is not held, is no reason for a pull request. It comes with the next one. */
export function withSurroundings(next: Snapshot, seen: Surroundings, committed: Snapshot | undefined): Snapshot {
  const updated = { ...next, ...seen };
  if (!committed) return updated;
  const tools = ({ toolEnvironments = {} }: Surroundings, areHeld: boolean): [string, ToolEnvironment][] =>
    Object.entries(toolEnvironments).filter(([, { settings }]) => areHeld === (settings !== undefined));
  const toolEnvironments = dictionary([...tools(committed, false), ...tools(seen, true)]);
  const quiet = { ...next, toolEnvironments, machine: committed.machine };
  return formatBaseline(quiet) === formatBaseline(committed) ? quiet : updated;
}
