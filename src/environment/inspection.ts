import { interpret } from './from-facts.js';
import { toSnapshot } from './to-snapshot.js';
import type { Target } from './target.js';
import { recordVariables } from './variables.js';
import { recordFiles } from './watched-files.js';
import type { Environment } from './environment.js';
import type { Project } from '../project/project.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { readProject } from '../project/read-project.js';
import type { Probing } from './start-probe.js';
import type { Session } from '../commands/session.js';

export interface Inspection {
  readonly target: Target;
  readonly environment: Environment;
  /** Its tools and problems are added by `examine`. */
  readonly snapshot: Snapshot;
}

export function loadProject({ files, settings }: Session): Project {
  return readProject(files, settings.locks);
}

export async function inspect(session: Session, { target, facts }: Probing, project: Project): Promise<Inspection> {
  const { settings, repository } = session;
  const files = settings.files.length ? recordFiles(settings.files, session.project, repository) : {};
  const raw = await facts;
  const environment = interpret(raw);
  const places = { project: session.project, repository, prefix: environment.prefix, home: environment.home };
  const variables = recordVariables(raw.variables ?? session.variables, settings.variables, places);
  return {
    target,
    environment,
    snapshot: { ...toSnapshot(environment, project, places), variables, files, tools: {}, problems: [] },
  };
}
