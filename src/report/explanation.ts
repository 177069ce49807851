import type { Dictionary } from '../base/collections.js';
import type { Finding } from './finding.js';
import type { Location } from '../project/project.js';

/** The answer of `why`. */
export interface Explanation {
  readonly package: string;
  readonly via: readonly string[];
  /** The package, and all that depend on it. */
  readonly packages: Dictionary<{
    readonly version?: string;
    readonly declared?: readonly string[];
    readonly location?: Location;
    readonly requiredBy: readonly { readonly name: string; readonly specifier: string; readonly extra?: string }[];
  }>;
  readonly importedBy: readonly string[];
  readonly changelog?: string;
  /** How it differs from the baseline. */
  readonly change?: Finding;
}
