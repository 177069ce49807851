import { type Location } from '../../project/project.js';

/** A `RUN` instruction, with its variables filled in. */
export interface RunStep {
  readonly line: number;
  readonly command: string;
  /** The single commands in it, and those of them that start a Python installer. */
  readonly commands: readonly string[];
  readonly pythonInstalls: readonly string[];
  /** The lines of the requirements files and manifests that it installs. */
  readonly requirements: string;
}

/** One `FROM` of a Dockerfile, with what follows it. */
export interface Stage {
  readonly name?: string;
  /** The image from a registry that it goes back to, through any earlier stages. */
  readonly image: string;
  readonly steps: readonly RunStep[];
  /** The commands and variables that it has from its own lines and from the stages that it builds on. */
  readonly history: string;
}

export interface Service {
  readonly name: string;
  readonly location: Location;
  /** Its image, or the base image of what it builds. */
  readonly image: string;
  readonly dockerfile?: string;
  /** Its definition. */
  readonly settings: Readonly<Record<string, unknown>>;
}
