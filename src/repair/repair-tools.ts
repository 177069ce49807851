// All that the way from a pin to a repair touches outside itself. A test can put a made-up project behind it.
import type { Project } from '../project/project.js';
import type { RequirementPlaces } from '../project/range-advice.js';
import type { SearchTools } from '../trials/trial.js';
import type { FoundChange } from './what-changed.js';

/** A line of the project that runs into the change with this index. */
export interface Use {
  readonly file: string;
  readonly line: number;
  readonly change: number;
}

export interface ProjectCode {
  /** Its Python files, from its folder. */
  readonly files: () => readonly string[];
  /** Which of them a path from a traceback means. */
  readonly nameOf: (path: string) => string | undefined;
  readonly read: (file: string) => string;
  /** `modules` are those of the package that has changed. */
  readonly usesOf: (changes: readonly FoundChange[], modules: readonly string[]) => Promise<Use[]>;
  /** The dotted names within these modules that some files use. Undefined where that cannot be told. */
  readonly namesIn: (files: readonly string[], modules: readonly string[]) => Promise<string[] | undefined>;
}

/** The part of one file that is about one release. */
export interface ChangelogSection {
  readonly file: string;
  readonly text: string;
}

/** A release without a source distribution has no sections, and no problem either. */
export interface Changelog {
  readonly sections: readonly ChangelogSection[];
  readonly problem?: string;
}

export interface RepairSources {
  readonly code: ProjectCode;
  readonly changelogOf: (name: string, version: string) => Promise<Changelog>;
}

export interface RepairTools extends SearchTools, RepairSources {
  readonly places: RequirementPlaces;
  readonly project: Project;
}
