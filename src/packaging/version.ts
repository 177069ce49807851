import { memoize } from '../base/memoize.js';

/** A version as PEP 440 defines it. Numbers are bigints because timestamps in versions can pass 2^53. */
export interface Version {
  readonly epoch: bigint;
  readonly release: readonly bigint[];
  readonly pre?: readonly [phase: string, number: bigint];
  readonly post?: bigint;
  readonly dev?: bigint;
  readonly local?: readonly (bigint | string)[];
}

const PATTERN = new RegExp(
  [
    String.raw`^v?(?:(\d+)!)?(\d+(?:\.\d+)*)`,
    String.raw`(?:[-_.]?(alpha|a|beta|b|preview|pre|c|rc)[-_.]?(\d+)?)?`,
    String.raw`(?:-(\d+)|[-_.]?(post|rev|r)[-_.]?(\d+)?)?`,
    String.raw`(?:[-_.]?(dev)[-_.]?(\d+)?)?`,
    String.raw`(?:\+([a-z0-9]+(?:[-_.][a-z0-9]+)*))?$`,
  ].join(''),
  'i',
);
const PHASES: Readonly<Record<string, string>> = { alpha: 'a', beta: 'b', c: 'rc', pre: 'rc', preview: 'rc' };

/** The version, or undefined for text outside PEP 440. */
export const parseVersion = memoize(readVersion);

function readVersion(text: string): Version | undefined {
  const match = PATTERN.exec(text.trim());
  if (!match) return undefined;
  const [, epoch = 0, release = '', spelledPhase, pre = 0, barePost, postWord, post, devWord, dev = 0, local] = match;
  const phase = spelledPhase?.toLowerCase();
  return {
    epoch: BigInt(epoch),
    release: release.split('.').map(BigInt),
    pre: phase ? [PHASES[phase] ?? phase, BigInt(pre)] : undefined,
    post: barePost || postWord ? BigInt(barePost ?? post ?? 0) : undefined,
    dev: devWord ? BigInt(dev) : undefined,
    local: local?.split(/[-_.]/).map((part) => (/^\d+$/.test(part) ? BigInt(part) : part.toLowerCase())),
  };
}

export function formatVersion({ epoch, release, pre, post, dev, local }: Version): string {
  return [
    epoch ? `${epoch}!` : '',
    release.join('.'),
    pre?.join('') ?? '',
    post === undefined ? '' : `.post${post}`,
    dev === undefined ? '' : `.dev${dev}`,
    local ? `+${local.join('.')}` : '',
  ].join('');
}

export function isPrerelease(version: Version): boolean {
  return version.pre !== undefined || version.dev !== undefined;
}

export function withoutLocal(version: Version): Version {
  return version.local ? { ...version, local: undefined } : version;
}

/** Negative, zero or positive, in PEP 440's order. */
export function compareVersions(a: Version, b: Version): number {
  return (
    compareReleases(a, b) ||
    order(phaseOf(a), phaseOf(b)) ||
    order(a.pre?.[1] ?? 0, b.pre?.[1] ?? 0) ||
    order(a.post ?? -1, b.post ?? -1) ||
    order(a.dev ?? Infinity, b.dev ?? Infinity) ||
    compareLocals(a.local ?? [], b.local ?? [])
  );
}

/** Compares epoch and release numbers only. */
export function compareReleases(a: Version, b: Version): number {
  let result = order(a.epoch, b.epoch);
  for (let i = 0; !result && i < Math.max(a.release.length, b.release.length); i++) {
    result = order(a.release[i] ?? 0n, b.release[i] ?? 0n);
  }
  return result;
}

/** Orders version texts. Text outside PEP 440 sorts first, by its characters. */
export function compareVersionTexts(a: string, b: string): number {
  if (a === b) return 0;
  const left = parseVersion(a);
  const right = parseVersion(b);
  if (left && right) return compareVersions(left, right);
  if (!left && !right) return order(a, b);
  return left ? 1 : -1;
}

function order<T extends bigint | number | string>(a: T, b: T): number {
  if (a < b) return -1;
  return a > b ? 1 : 0;
}

/** A text that sorts as the phases do: a bare development release, then a, b and rc, then the final release. */
function phaseOf({ pre, post, dev }: Version): string {
  return pre?.[0] ?? (post === undefined && dev !== undefined ? '' : 'z');
}

function compareLocals(a: readonly (bigint | string)[], b: readonly (bigint | string)[]): number {
  for (const [i, left] of a.entries()) {
    const right = b[i];
    if (right === undefined) break;
    // A number sorts above any word.
    if (typeof left !== typeof right) return typeof left === 'bigint' ? 1 : -1;
    const result = order(left, right);
    if (result) return result;
  }
  return order(a.length, b.length);
}

export function isFinalRelease(text: string): boolean {
  const version = parseVersion(text);
  return version !== undefined && !isPrerelease(version);
}

/** The text of a version without its local label: `2.1.1` for `2.1.1+cpu`. PEP 440 calls that the public version. */
export function publicVersion(text: string): string {
  return text.replace(/\+.*/, '');
}

/** `3.12` for `3.12.4`. */
export function minorSeries(text: string): string {
  return text.split('.', 2).join('.');
}
