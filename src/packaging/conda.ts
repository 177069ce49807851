// conda's versions and match specs, which predate PEP 440 and differ from it.
import { type Answer, answer } from '../base/answer.js';
import { memoize } from '../base/memoize.js';
import type { Requirement } from './requirement.js';
import { publicVersion } from './version.js';

export interface MatchSpec {
  readonly name: string;
  readonly range: string;
  /** A pattern for the build string, such as `*_openblas`. */
  readonly build?: string;
}

/** A match spec such as `conda-forge::numpy >=1.26,<2 py312*`, without its channel. */
export function parseMatchSpec(text: string): MatchSpec | undefined {
  const spec = text.trim().replace(/^\S*::/, '');
  const [head, name] = /^([\w.+-]+)\s*/.exec(spec) ?? [];
  if (!head || !name) return undefined;
  const [bare = '', brackets = ''] = spec.slice(head.length).split('[');
  const [range = '', build] = bare
    .split(/\s+/)
    .join(' ')
    .replace(/([<>=!~,|]) /g, '$1')
    .replace(/ ([,|])/g, '$1')
    .split(' ');
  const [, exact, exactBuild] = /^==?([^=<>,|]+)=([^=]+)$/.exec(range) ?? [];
  return {
    name: name.toLowerCase(),
    range: /version=["']([^"']*)/.exec(brackets)?.[1] ?? (exact ? `==${exact}` : range),
    build: /build=["']?([^"',\]]+)/.exec(brackets)?.[1] ?? exactBuild ?? build,
  };
}

export const condaRequirement = memoize((spec): Requirement | undefined => {
  const { name, range = '', build } = parseMatchSpec(spec) ?? {};
  return name ? { name, extras: [], specifier: range, conda: true, build } : undefined;
});

/** What a pattern or a build does not tell is allowed. */
export function allowsBuild(pattern: string | undefined, build: string | undefined): boolean {
  if (!pattern || !build || pattern.startsWith('^')) return true;
  const [first = '', ...parts] = pattern.split('*');
  const last = parts.pop();
  if (last === undefined) return build === first;
  return build.startsWith(first) && build.endsWith(last) && parts.every((part) => build.includes(part));
}

/** The match spec of one build, or of one version where the build is not known. */
export function exactSpec(name: string, { version = '', build }: { version?: string; build?: string }): string {
  return build ? `${name}=${version}=${build}` : `${name}==${version}`;
}

/** The name of the channel in a package's URL. Its host and its token are left out, so a mirror gives the same name. */
export function channelNameOf(packageUrl: string): string | undefined {
  const folders = packageUrl
    .replace(/[?#].*/, '')
    .replace(/\/t\/[^/]+/, '')
    .split('/')
    .slice(3, -2);
  const label = folders.lastIndexOf('label');
  const start = label > 0 ? label - 1 : folders.length - (folders.at(-2) === 'pkgs' ? 2 : 1);
  return folders.slice(start).join('/') || undefined;
}

/** It is unknown when the range uses syntax that is not understood here. */
export function matchCondaRange(version: string, range: string): Answer {
  if (/[()^$]/.test(range)) return 'unknown';
  return answer(
    range.split('|').some((all) => all.split(',').every((clause) => matchesClause(version, clause.trim()))),
  );
}

function matchesClause(version: string, clause: string): boolean {
  const operator = /^(?:[<>=!~]=|[<>=])?/.exec(clause)?.[0] ?? '';
  const written = clause.slice(operator.length).trim();
  const bound = written.replace(/(?:\.?\*){1,3}$/, '');
  if (!bound) return operator !== '!=';
  const order = compareCondaVersions(version, bound);
  const equal = bound !== written || operator === '=' ? startsWith(version, bound) : order === 0;
  switch (operator) {
    case '<':
      return order < 0;
    case '<=':
      return order <= 0;
    case '>':
      return order > 0;
    case '>=':
      return order >= 0;
    case '~=':
      return order >= 0 && startsWith(version, bound.replace(/\.[^.]*$/, ''));
    default:
      return equal === (operator !== '!=');
  }
}

type Atom = number | string;

/** The epoch, then each dotted part as numbers and words. `post` is above every number and `dev` below every word. */
function components(version: string): Atom[][] {
  const [release = '', epoch = '0'] = publicVersion(version.toLowerCase()).split('!').reverse();
  const atom = (text: string): Atom => {
    if (/\d/.test(text)) return Number(text);
    return text === 'post' ? Infinity : text.replace(/^dev$/, 'DEV');
  };
  return [epoch, ...release.split(/[._-]/)].map((part) =>
    (part.replace(/^(?=\D)/, '0').match(/\d+|\D+/g) ?? []).map(atom),
  );
}

function compareParts(a: readonly Atom[] = [], b: readonly Atom[] = []): number {
  for (let i = 0; i < Math.max(a.length, b.length); i++) {
    const left = a[i] ?? 0;
    const right = b[i] ?? 0;
    if (typeof left !== typeof right) return typeof left === 'string' ? -1 : 1;
    if (left !== right) return left < right ? -1 : 1;
  }
  return 0;
}

export function compareCondaVersions(a: string, b: string): number {
  const left = components(a);
  const right = components(b);
  return (left.length > right.length ? left : right).map((_, i) => compareParts(left[i], right[i])).find(Boolean) ?? 0;
}

function startsWith(version: string, prefix: string): boolean {
  const parts = components(version);
  const wanted = components(prefix);
  return wanted.every(
    (part, i) => compareParts(i === wanted.length - 1 ? parts[i]?.slice(0, part.length) : parts[i], part) === 0,
  );
}

/** conda's name for a platform, such as `osx-arm64`, from marker values. */
export function condaSubdir(markers: Readonly<Record<string, string>>): string {
  const system = { darwin: 'osx', win32: 'win' }[markers.sys_platform ?? ''] ?? markers.sys_platform;
  return `${system ?? ''}-${(markers.platform_machine ?? '').toLowerCase().replace(/^(?:x86_|amd)64$/, '64')}`;
}
