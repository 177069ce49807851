import type { Dictionary } from '../base/collections.js';
import { publicVersion } from '../packaging/version.js';

/** The versions at which one baseline keeps an install. */
export interface Hold {
  /** The baseline's name. */
  readonly environment: string;
  readonly versions: Dictionary<string>;
  /** The environment marker of the baseline's Python and system. */
  readonly marker?: string;
  /** Whether an interpreter was there to be compared with the baseline's. */
  readonly isCompared?: boolean;
}

/** The lines of a constraints file with exact pins. With `isJobWide` they may reach other interpreters too. */
export function constraintLines({ versions, marker, isCompared }: Hold, { isJobWide = false } = {}): string[] {
  const suffix = marker && (isJobWide || !isCompared) ? ` ; ${marker}` : '';
  return Object.entries(versions).map(([name, version]) => `${name}==${version}${suffix}`);
}

/** Upper bounds give the same versions as pins do, and still let a job ask for an older or the lowest one. */
export function ceilingLines({ versions, marker }: Hold): string[] {
  const suffix = marker ? ` ; ${marker}` : '';
  return Object.entries(versions).map(([name, version]) => `${name}<=${publicVersion(version)}${suffix}`);
}
