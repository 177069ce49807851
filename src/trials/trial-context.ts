import type { Snapshot } from '../baseline/snapshot-schema.js';
import type { Uses } from '../config/context.js';
import type { Inspection } from '../environment/inspection.js';
import type { ProjectFiles } from '../project/project-files.js';
import type { Project } from '../project/project.js';

/** What trials need of the run and the project. */
export interface TrialContext extends Uses<
  'projectFolder' | 'repositoryFolder' | 'variables' | 'log' | 'now',
  'timeout' | 'build-sdists'
> {
  readonly files: ProjectFiles;
  readonly project: Project;
  readonly inspection: Inspection;
  readonly baseline?: Snapshot;
  /** Interpreters that a search for the baseline's Python would not find by itself. */
  readonly knownPythons?: readonly string[];
}

/** What bounds a program that fetches or resolves. */
export interface ProgramLimits {
  readonly seconds: number;
  readonly signal: AbortSignal;
}
