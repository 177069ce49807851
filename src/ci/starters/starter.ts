import { shellQuote } from '../../base/text.js';

import { stringify } from 'yaml';

/** What a starter is fitted to. */
export interface StarterOptions {
  /** The project's folder, from the root of the repository. */
  readonly project: string;
  readonly python: string;
  /** The repository's default branch. */
  readonly branch: string;
  /** The test command. Without one, the workflow judges by version numbers alone. */
  readonly test?: string;
  readonly isHoldable?: boolean;
  /** The scheduled run refreshes the project's lock. */
  readonly updatesLock?: true;
  readonly isWeekly?: boolean;
  /** The text of the system's configuration, where the repository has one already. */
  readonly existing?: string;
  /** Shell commands, run in the project's folder. */
  readonly install: readonly string[];
  /** A program that the commands need and pip does not install. It brings the project's Python itself. */
  readonly needs?: 'pixi' | 'micromamba';
}

export interface Starter {
  /** From the root of the repository. */
  readonly file: string;
  readonly text: string;
  /** The scheduled run, where it has a file of its own. */
  readonly schedule?: Starter;
}

export function indented(lines: readonly string[], prefix: string): string {
  return lines.map((line) => prefix + line).join('\n');
}

/** Inputs as lines of YAML, after the project's folder where that is not the root. */
export function inputLines(
  { project }: StarterOptions,
  inputs: Readonly<Record<string, string | boolean | undefined>>,
): string[] {
  return Object.entries({ project: project === '.' ? undefined : project, ...inputs }).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}: ${yamlScalar(value)}`,
  );
}

export function yamlScalar(value: string | boolean): string {
  return stringify(value, { lineWidth: 0, blockQuote: false }).trim();
}

/** The install commands, for a job that must stay at the root of the repository. */
export function installFromRoot({ project, install }: StarterOptions): readonly string[] {
  return project === '.' ? install : install.map((command) => `(cd ${shellQuote(project)} && ${command})`);
}
