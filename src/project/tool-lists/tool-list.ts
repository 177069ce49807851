import { type ProjectFiles } from '../project-files.js';

/** A tool as another program's list has it, in the terms of the `tools` setting. Its values are not validated yet. */
export interface ListedTool {
  /** What the list calls it. */
  readonly name: string;
  readonly command: string;
  /** Its entry under `tools`. */
  readonly entry: unknown;
  /** What the list asks of it that PyGuard does not check. */
  readonly unchecked?: string;
}

export type ToolListReader = (path: string, files: ProjectFiles) => ListedTool[];
