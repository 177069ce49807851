import type { Dictionary } from '../base/collections.js';
import { type LicenseMetadata } from '../packaging/license-metadata.js';
import { askInterpreter, type InterpreterTarget } from './target.js';

export interface RawDistribution extends LicenseMetadata {
  readonly site: string;
  readonly path: string;
  readonly name?: string;
  readonly version?: string;
  readonly requiresPython?: string;
  readonly requiresDist?: readonly string[];
  readonly projectUrls?: readonly string[];
  readonly installer?: string;
  readonly directUrl?: string;
  readonly pthFiles?: readonly string[];
  readonly eggRequires?: string;
  readonly tags?: readonly string[];
  /** An `.egg-link` points at its folder. */
  readonly linked?: true;
}

/** What probe.py prints. */
export interface RawFacts {
  readonly version: string;
  readonly implementation: string;
  readonly implementationVersion: readonly [number, number, number, string, number];
  readonly abiFlags: string;
  readonly is64Bit: boolean;
  readonly osName: string;
  readonly sysPlatform: string;
  readonly system: {
    readonly uname: readonly [system: string, host: string, release: string, version: string, machine: string];
    readonly windows?: readonly [build: number, productType: number];
    readonly glibc?: string;
    readonly musl?: boolean;
    readonly osRelease?: string;
    readonly macVersion?: string;
  };
  readonly executable: string;
  readonly prefix: string;
  readonly home: string;
  readonly venv?: Dictionary<string>;
  readonly isBaseGone?: boolean;
  readonly strayScripts?: readonly string[];
  readonly path: readonly { path: string; kind: 'standard' | 'site' | 'added'; pthFile?: string }[];
  readonly distributions: readonly RawDistribution[];
  /** `name` is NAME-VERSION-BUILD, and `owns` has NAME-VERSION for each distribution that it installed. */
  readonly conda: readonly { name: string; owns: readonly string[]; url?: string }[];
  readonly hooks: readonly { file: string; code?: string }[];
  /** Only when asked for: the variables whose names start with one of `variablePrefixes`. */
  readonly variables?: Dictionary<string>;
}

/** With `variablePrefixes`, the answer includes the interpreter's environment variables that start with one of them. */
export function probe(target: InterpreterTarget, variablePrefixes?: readonly string[]): Promise<RawFacts> {
  return askInterpreter(target, new URL('./python/probe.py', import.meta.url), { variablePrefixes });
}
