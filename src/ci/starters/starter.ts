import { shellQuote } from '../../base/text.js';

/** What a starter is fitted to. */
export interface StarterOptions {
  /** The project's folder, from the root of the repository. */
  readonly project: string;
  readonly python: string;
  /** Shell commands, run in the project's folder. */
  readonly install: readonly string[];
  /** A program that the commands need and pip does not install. It brings the project's Python itself. */
  readonly needs?: 'pixi' | 'micromamba';
}

export interface Starter {
  /** From the root of the repository. */
  readonly file: string;
  readonly text: string;
}

export function indented(lines: readonly string[], prefix: string): string {
  return lines.map((line) => prefix + line).join('\n');
}

/** The install commands, for a job that must stay at the root of the repository. */
export function installFromRoot({ project, install }: StarterOptions): readonly string[] {
  return project === '.' ? install : install.map((command) => `(cd ${shellQuote(project)} && ${command})`);
}
