import { dictionary, keysOfBoth, unique } from '../../base/collections.js';
import { formatCodeList, formatList } from '../../base/text.js';
import { Dependencies } from '../../baseline/dependency-graph.js';
import { ANY_VERSION, rangeOf, type Requested } from '../../baseline/requested.js';
import type { Package, Snapshot } from '../../baseline/snapshot-schema.js';
import { INSTALLERS } from '../../packaging/name.js';
import { rangeAllows } from '../../packaging/range.js';
import { parseSpecifier } from '../../packaging/specifier.js';
import { compareVersionTexts, publicVersion } from '../../packaging/version.js';
import { type Finding, isPackageChange } from '../../report/finding.js';
import { describeCause } from '../../report/formats/wording.js';
import type { RuleId } from '../../report/rule-table.js';
import { originOf } from './origin.js';

type Cause = NonNullable<Finding['cause']>;

/** A cause, and the clause that explains it. */
interface Attribution {
  readonly cause: Cause;
  readonly because: string;
}

export interface CauseContext {
  /** What the project now asks of a package at a version, or of one that is gone. Without it, no removal is called declared. */
  readonly requestedNow?: (name: string, version?: string) => Requested;
  /** Whether a package is in the folder where the machine's image installs its own. */
  readonly isOnImage?: (name: string) => boolean;
}

const BY_RULE: Partial<Record<RuleId, Cause>> = {
  'python-changed': 'runner',
  'platform-changed': 'runner',
  'tool-changed': 'runner',
  'variable-changed': 'runner',
  'import-path-changed': 'runner',
  'file-changed': 'declared',
  // Whoever asks for a package has not asked for code that runs in every process.
  'startup-hook-added': 'upstream',
};

const BY_CONDA: Attribution = { cause: 'upstream', because: "conda's solver decided it" };

/** Gives each change its cause, and each changed package its chain and its dependents. */
export function withCauses(
  changes: readonly Finding[],
  before: Snapshot,
  after: Snapshot,
  context: CauseContext = {},
): Finding[] {
  const old = new Dependencies(withConda(before));
  const now = new Dependencies(withConda(after));
  const moved = unique(changes.filter(isPackageChange).map(({ subject }) => subject));
  const requested = requestedChanges(moved, old, now, context);
  const runnerMoved = changes.some(({ rule }) => rule === 'python-changed' || rule === 'platform-changed');

  return changes.map((item) => {
    if (!isPackageChange(item)) return { ...item, cause: BY_RULE[item.rule] };
    const { subject: name } = item;
    // What conda's own packages require of each other is not recorded.
    const isUnlinked = item.rule === 'package-rebuilt' || (item.conda && !now.packages[name]?.declared);
    const { cause, because } =
      requested.get(name) ?? (isUnlinked ? BY_CONDA : unrequestedCause(name, old, now, runnerMoved, context));
    const dependents = now.dependents(name);
    return {
      ...item,
      cause,
      because,
      via: (name in now.packages ? now : old).chain(name),
      dependents: dependents.length ? dependents : undefined,
      message: `${item.message} ${describeCause({ cause, because })}`,
      reason: `${item.reason ?? ''}; ${because}`,
    };
  });
}

function withConda({ packages, condaPackages }: Snapshot): Snapshot['packages'] {
  return dictionary<Package>([...Object.entries(condaPackages), ...Object.entries(packages)]);
}

/** Declared changes, and those that follow from them edge by edge. */
function requestedChanges(
  moved: readonly string[],
  old: Dependencies,
  now: Dependencies,
  { requestedNow }: CauseContext,
): Map<string, Attribution> {
  const found = new Map<string, Attribution>();
  for (const name of moved) {
    if (isOnlyListedOtherwise(name, old, now, requestedNow)) continue;
    const because = declaredChange(
      name,
      old.packages[name],
      now.packages[name],
      now.packages[name] ?? requestedNow?.(name),
    );
    if (because) found.set(name, { cause: 'declared', because });
  }
  // A package that stays at its version still brings others when it is asked for with other extras.
  const sameVersion = keysOfBoth(old.packages, now.packages).filter((name) => !moved.includes(name));
  const restated = sameVersion.filter(
    (name) => now.packages[name]?.own || !isSame(old.packages[name]?.declared, now.packages[name]?.declared),
  );
  const origins = new Map([...found.keys(), ...restated].map((name) => [name, name]));
  const pending = new Set(moved.filter((name) => !found.has(name)));
  for (const [parent, origin] of origins) {
    for (const { name } of [...(now.graph.get(parent) ?? []), ...(old.graph.get(parent) ?? [])]) {
      if (!pending.has(name) || !edgeExplains(parent, name, old, now)) continue;
      pending.delete(name);
      const isOwn = now.packages[parent]?.own;
      origins.set(name, isOwn ? name : origin);
      const verb = name in now.packages ? 'came' : 'went';
      found.set(
        name,
        isOwn
          ? { cause: 'declared', because: `the requirements of ${parent} changed` }
          : { cause: 'transitive', because: `it ${verb} with the declared change of ${origin}` },
      );
    }
  }
  return found;
}

/**
 * A snapshot has only those ranges of extras and side lists that its version meets, and none for a package that it lacks.
 * So its entry can differ although nobody has edited a file.
 */
function isOnlyListedOtherwise(
  name: string,
  old: Dependencies,
  now: Dependencies,
  requestedNow: CauseContext['requestedNow'],
): boolean {
  const [before, after] = [old.packages[name], now.packages[name]];
  if (!requestedNow || !after || !isSame(before?.locked, after.locked)) return false;
  if (!before) {
    const hasMoved = (parent: string): boolean => parent in old.packages && old.label(parent) !== now.label(parent);
    return now.dependents(name).some((parent) => hasMoved(parent) && edgeExplains(parent, name, old, now));
  }
  const { declared, constrained } = requestedNow(name, before.version);
  return isSame(before.declared, declared) && isSame(before.constrained, constrained);
}

const isSame = (a: readonly string[] = [], b: readonly string[] = []): boolean => a.join('\n') === b.join('\n');

/**
 * An edit counts only when it forced the move or opened the way for it. Otherwise a harmless edit that nobody accepted
 * would excuse every later release.
 */
function declaredChange(
  name: string,
  old: Package | undefined,
  now: Package | undefined,
  requested: Requested | undefined,
): string | undefined {
  if (!requested) return undefined;
  const ranges = (item: Requested = {}): string[] => [...(item.declared ?? []), ...(item.constrained ?? [])];
  const isPinned = ({ locked = [] }: Requested = {}, { version, source }: Package = {}): boolean =>
    locked.some((pin) =>
      source?.commit
        ? source.commit.startsWith(pin)
        : compareVersionTexts(pin, version ?? '') === 0 || (version !== undefined && pin === publicVersion(version)),
    );
  if (!now) {
    if (requested.declared) return undefined;
    if (old?.declared) return 'the project no longer asks for it';
    return old?.locked && !requested.locked ? 'the lock no longer has it' : undefined;
  }
  const edited = !isSame(ranges(old), ranges(requested));
  const urls = (item?: Requested): string[] => ranges(item).filter((entry) => entry.includes('@ '));
  const decisive = old
    ? !isSame(urls(old), urls(requested)) ||
      editDecided(ranges(old).map(rangeOf), ranges(requested).map(rangeOf), old, now)
    : requested.declared;
  if (edited && decisive && rangesAllow(ranges(requested).map(rangeOf), now)) {
    const wanted = ranges(requested).filter((entry) => entry !== ANY_VERSION);
    return wanted.length
      ? `the project now asks for ${formatCodeList(wanted.map((entry) => (wanted.length > 1 ? name + entry : entry)))}`
      : `the project ${old ? 'no longer limits' : 'now asks for'} it`;
  }
  const relocked =
    isPinned(requested, now) &&
    !isSame(old?.locked, requested.locked) &&
    !(old && isPinned(old, now) && isPinned(requested, old));
  return relocked ? 'the lock now pins it' : undefined;
}

function rangesAllow(ranges: readonly string[], { version }: Package): boolean {
  // conda's ranges are those that PEP 440 does not read.
  return ranges.every((specifier) =>
    rangeAllows({ specifier, conda: parseSpecifier(specifier.replaceAll('||', ',')) ? undefined : true }, version),
  );
}

function editDecided(oldRanges: readonly string[], newRanges: readonly string[], old: Package, now: Package): boolean {
  return !rangesAllow(oldRanges, now) || !rangesAllow(newRanges, old);
}

/** Whether a change in what `parent` requires accounts for what happened to `name`. */
function edgeExplains(parent: string, name: string, old: Dependencies, now: Dependencies): boolean {
  const ranges = (side: Dependencies): string[] =>
    side.edgesTo(name).flatMap(({ from, specifier }) => (from === parent ? specifier : []));
  const before = old.packages[name];
  const after = now.packages[name];
  if (!before) return ranges(now).length > 0 && !ranges(old).length;
  if (!after) return ranges(old).length > 0 && !ranges(now).length;
  return editDecided(ranges(old), ranges(now), before, after) && rangesAllow(ranges(now), after);
}

function unrequestedCause(
  name: string,
  old: Dependencies,
  now: Dependencies,
  runnerMoved: boolean,
  { isOnImage }: CauseContext,
): Attribution {
  const isThere = name in now.packages;
  const side = isThere ? now : old;
  const isUnneeded = !old.isNeeded(name) && !now.isNeeded(name);
  if (isUnneeded && (INSTALLERS.has(name) || (side.hasDirectRequirements && isOnImage?.(name)))) {
    return { cause: 'runner', because: 'it belongs to the image or the interpreter, not to the project' };
  }
  const unmoved = side.dependents(name).filter((parent) => old.label(parent) === now.label(parent));
  if (runnerMoved && unmoved.some((parent) => edgeExplains(parent, name, old, now))) {
    return { cause: 'runner', because: 'the requirements differ on this interpreter or platform' };
  }
  return { cause: 'upstream', because: isThere ? whyAllowed(name, old, now) : whyRemoved(name, old, now) };
}

/** The requirement that let this version in. */
function whyAllowed(name: string, old: Dependencies, now: Dependencies): string {
  const { declared, locked, version } = now.packages[name] ?? {};
  const range = (who: string, specifier: string): string => {
    if (!rangesAllow([specifier], { version })) return `${who} asks for \`${specifier}\`, which it does not meet`;
    if (name in old.packages) return `${who} allows ${specifier ? `\`${specifier}\`` : 'any version'}`;
    return `${who} requires ${specifier ? `\`${name}${specifier}\`` : 'it'}`;
  };
  if (locked && !locked.includes(version ?? '')) {
    return `it was not installed from the lock, which pins ${formatList(locked)}`;
  }
  if (declared) return range('the project', declared.map(rangeOf).find(Boolean) ?? '');
  const parent = now.chain(name).at(-2);
  const edges = now.edgesTo(name);
  // Where the requirements are in setup.py, only the project's own distribution tells them.
  const own = edges.find(({ from }) => now.packages[from]?.own);
  if (own) return range('the project', own.specifier);
  const edge = edges.find(({ from }) => from === parent) ?? edges[0];
  return edge ? range(now.label(edge.from), edge.specifier) : 'no installed package requires it';
}

function whyRemoved(name: string, old: Dependencies, now: Dependencies): string {
  const [still] = now.dependents(name);
  const [former] = old.dependents(name);
  if (still) return `${now.label(still)} still requires it`;
  if (!former) return 'it is no longer installed';
  const origin = originOf(name, old, now);
  if (origin?.extra) return `${now.label(origin.name)} no longer asks for \`${origin.extra}\``;
  return former in now.packages ? `${now.label(former)} no longer requires it` : `it went with ${former}`;
}
