// A job whose runner makes several environments has a baseline for each.
import { basename } from 'node:path';
import { type Dictionary, dictionary } from '../base/collections.js';
import { baselinesBeside, readBaseline } from '../baseline/baseline-file.js';
import type { ToolEnvironment } from '../baseline/snapshot-schema.js';
import { baselineName } from '../runners/runner-table.js';
import { type Session, withSettings } from './session.js';

/** The names of the runner's environments that have a baseline of their own in this job. */
export function environmentsWithBaseline(session: Session): string[] {
  const { environment, baseline } = session.settings;
  const prefix = baselineName(environment, '');
  const names = baselinesBeside(session).map((path) => basename(path, '.json'));
  const isOwn = (name: string): boolean => name !== environment && name.startsWith(prefix);
  return baseline === undefined ? names.filter(isOwn).map((name) => name.slice(prefix.length)) : [];
}

/** The job's own baseline tells its tools, or else those of its runner's environments do. */
export function recordedTools(session: Session): Dictionary<ToolEnvironment> {
  const own = readBaseline(session).snapshot;
  if (own) return own.toolEnvironments ?? {};
  const names = environmentsWithBaseline(session).map((name) => baselineName(session.settings.environment, name));
  const baselines = names.map((environment) => readBaseline(withSettings(session, { environment })).snapshot);
  return dictionary(baselines.flatMap((baseline) => Object.entries(baseline?.toolEnvironments ?? {})));
}
