// What PyGuard asks of micromamba, conda or pixi. The job's own program answers, with the job's own settings and cache.
import { UserError } from '../../base/errors.js';
import { describeFailure, type ProcessOptions, type ProcessResult } from '../../io/process.js';
import type { CondaBuild, CondaRecord } from './conda-record.js';

export interface CondaRequest {
  readonly specs: readonly string[];
  /** Each binds its package only where that is installed, and has one clause. */
  readonly constraints: readonly string[];
}

export type CondaSolution = { readonly builds: readonly CondaBuild[] } | { readonly conflict: string };

/** Each function throws a UserError where the program gives no answer. */
export interface CondaTool {
  /** The folder of the one environment that it fills. */
  readonly prefix: string;
  /** Every build of these packages in the channels. */
  readonly list: (names: readonly string[]) => Promise<CondaRecord[]>;
  readonly solve: (request: CondaRequest) => Promise<CondaSolution>;
  /** Brings that environment from some builds to others, without a solver. With none, it does not exist yet. */
  readonly change: (from: readonly CondaRecord[], to: readonly CondaRecord[]) => Promise<void>;
}

export interface CondaToolSetup {
  readonly program: string;
  /** An empty folder of its own. */
  readonly folder: string;
  readonly channels: readonly string[];
  /** conda's name for the platform. */
  readonly subdir: string;
  readonly options: () => ProcessOptions;
}

/** A channel's token is a part of its URL's path. */
export const withoutTokens = (message: string): string => message.replace(/\/t\/[^/\s]+/g, '');

export function toolFailure(name: string, result: ProcessResult): UserError {
  return new UserError(withoutTokens(`${name} ${describeFailure(result, 4)}`));
}
