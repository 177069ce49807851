// The packages that one of the job's tools had when the command passed.
import type { Dictionary } from '../base/collections.js';
import { baselinePath, baselinesBeside } from '../baseline/baseline-file.js';
import { Dependencies } from '../baseline/dependency-graph.js';
import { type PackageSet, withVersions } from '../baseline/package-set.js';
import { withoutUnneeded } from '../baseline/required-packages.js';
import { programLimits } from '../config/context.js';
import { findCommit, lastChange } from '../project/git.js';
import type { JobTool } from '../surroundings/job-tools.js';
import type { Releases } from '../trials/releases.js';
import { isUnresolved, type Unresolved } from '../trials/unresolved.js';
import { timeNamed } from './earlier-environment.js';
import { lastGreenRun } from './look-around.js';
import type { Session } from './session.js';

/** A time at which the command is likely to have passed. */
export async function earlierTime(session: Session): Promise<Date | undefined> {
  const { settings, now } = session;
  const git = { ...programLimits(session), cwd: session.projectFolder };
  const run = settings.since === undefined ? await lastGreenRun(session) : await findCommit(settings.since, git);
  if (run) return new Date(run.time);
  if (settings.since !== undefined) return timeNamed(settings.since, now);
  for (const file of [baselinePath(session), ...baselinesBeside(session).slice(0, 1)]) {
    const change = await lastChange(file, git, now);
    if (change && !change.hidden) return new Date(change.time);
  }
  return undefined;
}

/** None goes beyond its present version, since the job may ask for an older series. */
export async function versionsAt(
  releases: Releases,
  { packages, versions }: JobTool,
  time: Date,
): Promise<Dictionary<string> | undefined> {
  const dependencies = new Dependencies(packages);
  const roots = Object.keys(versions).filter((name) =>
    dependencies.dependents(name).every((other) => !(other in versions)),
  );
  // A hook comes from a repository, so its ranges stand in for it.
  const ofHook = Object.values(packages).flatMap(({ source, requires = [] }) => (source ? requires : []));
  const resolved = await releases.resolveSome({
    requirements: roots,
    constraints: [
      ...roots.map((name) => `${name}<=${versions[name] ?? ''}`),
      ...ofHook.filter((line) => !/[[;@]/.test(line)),
    ],
    edited: [],
    asOf: time.toISOString().replace(/\.\d+/, ''),
  });
  return isUnresolved(resolved) ? undefined : resolved;
}

/** The tool's packages with these versions, and without those that only the present ones need. */
export async function packagesWith(
  releases: Releases,
  { packages, versions }: JobTool,
  earlier: Dictionary<string>,
): Promise<PackageSet | Unresolved> {
  const moved = Object.entries(earlier).filter(
    ([name, version]) => versions[name] !== version && (name in versions || !(name in packages)),
  );
  const complete = await releases.complete(withVersions(packages, moved));
  const dependencies = new Dependencies(packages);
  const added = Object.keys(versions).filter((name) => !(name in earlier) && dependencies.dependents(name).length);
  return isUnresolved(complete) ? complete : withoutUnneeded(complete, new Set(added));
}
