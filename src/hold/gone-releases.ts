import type { Dictionary } from '../base/collections.js';
import type { Uses } from '../config/context.js';
import { programLimits } from '../config/context.js';
import type { Environment } from '../environment/environment.js';
import { listFolder } from '../io/paths.js';
import type { ProjectFiles } from '../project/project-files.js';
import type { Project } from '../project/project.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { findIndexes } from '../resolver/indexes.js';
import { openCache } from '../resolver/resolution-cache.js';
import { buildRequest } from '../resolver/resolve-request.js';
import { askEach, filesOf, openUpstream } from '../resolver/upstream-client.js';

interface Facts extends Uses<'variables' | 'log' | 'now', 'timeout'> {
  readonly project: Project;
  readonly files: ProjectFiles;
  readonly baseline: Snapshot;
  readonly environment: Environment;
}

/** The hold must not keep a job waiting for an index that is slow. */
const MAX_SECONDS = 5;

/**
 * The held packages whose release the index no longer has, although it has others. A version such as 2.1+cpu, or one
 * in a folder of wheels, comes from elsewhere. An index that does not answer is left to the installer to report.
 */
export async function goneReleases(facts: Facts, held: Dictionary<string>): Promise<string[]> {
  const { project, files, baseline, environment, variables, now, log } = facts;
  const indexes = findIndexes(project, variables, environment.prefix);
  const options = { replacing: [], constraintFiles: [], buildSources: false };
  const request = buildRequest(project, { packages: baseline.packages, markers: environment.markers }, files, options);
  const limits = { variables, seconds: Math.min(MAX_SECONDS, programLimits(facts).seconds) };
  const upstream = openUpstream(
    request,
    environment,
    indexes,
    openCache({ now, log, folder: undefined, seconds: 0 }),
    limits,
  );
  const inFolders = indexes.entries
    .flatMap(({ role, url }) => (role === 'links' ? listFolder(url) : []))
    .map((file) => file.toLowerCase());
  const { answers } = await askEach(held, log, async (name, version) => {
    if (version.includes('+') || inFolders.some((file) => file.startsWith(`${name.replaceAll('-', '_')}-${version}`))) {
      return undefined;
    }
    const found = await upstream.lookUp(name, version, [], (page) => filesOf(page, version).length > 0);
    return found?.value === false ? name : undefined;
  });
  return answers;
}
