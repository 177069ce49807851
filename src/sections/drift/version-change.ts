import { compareVersions, isPrerelease, parseVersion, type Version, withoutLocal } from '../../packaging/version.js';
import type { RuleId } from '../../report/rule-table.js';
import type { Severity } from '../../report/severity.js';

/** How far a package moved between two versions. */
export interface VersionChange {
  readonly rule: RuleId;
  readonly severity: Severity;
  /** The kind of step, as a noun phrase. */
  readonly kind: string;
}

/** Packages whose first number is a two-digit year. */
const CALENDAR_VERSIONED: ReadonlySet<string> = new Set(
  `aiofiles ansible-compat ansible-lint argon2-cffi argon2-cffi-bindings attrs autobahn automat black boltons cattrs
  conda constantly cucim cudf cugraph cuml cuproj cuspatial cuvs cuxfilter dask-cuda dask-cudf environ-config face
  flake8-bugbear flake8-pyi flatbuffers kvikio nx-cugraph raft raft-dask rapids-dask-dependency rmm
  gevent glom hatch-fancy-pypi-readme hyperlink
  incremental isoduration klein molecule packaging pem pip pyopenssl sanic sanic-routing service-identity stamina
  structlog towncrier treq twisted txaio webcolors`.split(/\s+/),
);

/** Undefined when both strings are the same version. `isCalendar` extends the table above. */
export function classifyVersionChange(
  name: string,
  before: string,
  after: string,
  isCalendar: (name: string) => boolean,
): VersionChange | undefined {
  if (before === after) return undefined;
  const from = parseVersion(before);
  const to = parseVersion(after);
  if (!from || !to) return { rule: 'package-changed', severity: 'major', kind: 'a version that cannot be ordered' };
  const hasShortYear =
    [name, familyOf(name)].some((other) => CALENDAR_VERSIONED.has(other) || isCalendar(other)) ||
    turnsTheYear(from, to);
  const isCalendarVersion = [from, to].every(({ release: [first = 0n, second = 0n] }) =>
    first ? isYear(first, hasShortYear) : isYear(second, false),
  );
  const breaking = from.epoch !== to.epoch || (from.release[0] !== to.release[0] && !isCalendarVersion);
  const order = compareVersions(withoutLocal(to), withoutLocal(from));
  if (order < 0) {
    const kind = breaking ? 'an older major version' : 'an older version';
    return { rule: 'package-downgraded', severity: breaking ? 'critical' : 'major', kind };
  }
  const upgrade = (severity: Severity, kind: string): VersionChange => ({ rule: 'package-upgraded', severity, kind });
  if (breaking) return upgrade('critical', 'a new major version');
  if (!isCalendarVersion && from.release[0] === 0n && (from.release[1] ?? 0n) !== (to.release[1] ?? 0n)) {
    return upgrade('major', 'a new 0.x series, which may break anything');
  }
  if (isPrerelease(to) && !isPrerelease(from)) return upgrade('major', 'a pre-release');
  if (from.local?.join() !== to.local?.join()) {
    return { rule: 'package-changed', severity: 'major', kind: 'another build' };
  }
  return order
    ? upgrade('minor', isCalendarVersion ? 'a new calendar release' : 'a new minor or patch release')
    : undefined;
}

/** Stubs and builds for one CUDA release have the version of their package, and so have conda's own tools. */
function familyOf(name: string): string {
  return name
    .replace(/^types-|^(?:py)?lib(?=cu|r|kvikio)|-stubs$|-cu\d+$/g, '')
    .replace(/^conda-(?:build|libmamba-solver)$/, 'conda');
}

/** From an autumn month to the first months of the next number. Under semantic versioning it would be a `.0`. */
function turnsTheYear(
  { release: [year = 0n, month = 0n] }: Version,
  { release: [nextYear, nextMonth = 0n] }: Version,
): boolean {
  return (
    year >= 20n &&
    year < 40n &&
    nextYear === year + 1n &&
    month >= 10n &&
    month <= 12n &&
    nextMonth >= 1n &&
    nextMonth <= 3n
  );
}

function isYear(number: bigint, twoDigits: boolean): boolean {
  return /^(?:19[89]|20\d)\d(?:\d\d){0,5}$/.test(String(number)) || (twoDigits && number >= 10n && number < 100n);
}
