import { ANY_VERSION, type Asked, rangeOf } from '../../baseline/requested.js';
import { dictionary, keysOfBoth, unique } from '../../base/collections.js';
import type { Finding } from '../../report/finding.js';
import type { RuleId } from '../../report/rules.js';
import type { Package, Snapshot } from '../../baseline/snapshot-schema.js';
import { listed } from '../../base/text.js';
import { INSTALLERS } from '../../packaging/name.js';
import { allows } from '../../packaging/range.js';
import { parseSpecifier } from '../../packaging/specifier.js';
import { compareVersionTexts } from '../../packaging/version.js';
import { Dependencies } from '../../baseline/dependency-graph.js';

type Cause = NonNullable<Finding['cause']>;

/** A cause, and the clause that backs it. */
interface Attribution {
  readonly cause: Cause;
  readonly because: string;
}

export interface Circumstances {
  /** What the project now asks of a package that is gone. Without it, a removal is not called declared. */
  readonly askedNow?: (name: string) => Asked;
  /** Whether a package lies where the machine's image puts its own. */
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

export function isPackageChange({ rule, section }: Finding): boolean {
  return section === 'packages' && rule.startsWith('package-');
}

/** Gives each change its cause, and each changed package its chain and its dependents. */
export function withCauses(
  changes: readonly Finding[],
  before: Snapshot,
  after: Snapshot,
  circumstances: Circumstances = {},
): Finding[] {
  const [old, now] = [new Dependencies(withConda(before)), new Dependencies(withConda(after))];
  const moved = unique(changes.filter(isPackageChange).map(({ subject }) => subject));
  const requested = requestedChanges(moved, old, now, circumstances);
  const runnerMoved = changes.some(({ rule }) => rule === 'python-changed' || rule === 'platform-changed');

  return changes.map((item) => {
    if (!isPackageChange(item)) return { ...item, cause: BY_RULE[item.rule] };
    const { subject: name } = item;
    // What conda's own packages require of each other is not recorded.
    const isUnlinked = !(name in before.packages) && !(name in after.packages) && !now.packages[name]?.declared;
    const { cause, because } =
      requested.get(name) ?? (isUnlinked ? BY_CONDA : unrequested(name, old, now, runnerMoved, circumstances));
    const dependents = now.dependents(name);
    return {
      ...item,
      cause,
      via: (name in now.packages ? now : old).chain(name),
      dependents: dependents.length ? dependents : undefined,
      message: `${item.message} ${cause === 'upstream' ? `Nothing in this repository asked for it: ${because}` : because.replace(/^(?:it|the) /, (word) => word.charAt(0).toUpperCase() + word.slice(1))}.`,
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
  { askedNow }: Circumstances,
): Map<string, Attribution> {
  const found = new Map<string, Attribution>();
  for (const name of moved) {
    const because = declaredChange(old.packages[name], now.packages[name], now.packages[name] ?? askedNow?.(name));
    if (because) found.set(name, { cause: 'declared', because });
  }
  // A package that stays at its version still brings others when it is asked for with other extras.
  const sameVersion = keysOfBoth(old.packages, now.packages).filter((name) => !moved.includes(name));
  const restated = sameVersion.filter(
    (name) => now.packages[name]?.own ?? !isSame(old.packages[name]?.declared, now.packages[name]?.declared),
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

const isSame = (a: readonly string[] = [], b: readonly string[] = []): boolean => a.join('\n') === b.join('\n');

/**
 * An edit counts only when it forced the move or opened the way for it. Otherwise a harmless edit that nobody accepted
 * would excuse every later release.
 */
function declaredChange(
  old: Package | undefined,
  now: Package | undefined,
  asked: Asked | undefined,
): string | undefined {
  if (!asked) return undefined;
  const ranges = (item: Asked = {}): string[] => [...(item.declared ?? []), ...(item.constrained ?? [])];
  const isPinned = ({ locked = [] }: Asked = {}, { version, source }: Package = {}): boolean =>
    locked.some((pin) =>
      source?.commit
        ? source.commit.startsWith(pin)
        : compareVersionTexts(pin, version ?? '') === 0 || pin === version?.replace(/\+.*/, ''),
    );
  if (!now) {
    if (asked.declared) return undefined;
    return old?.declared
      ? 'the project no longer asks for it'
      : old?.locked && !asked.locked
        ? 'the lock no longer has it'
        : undefined;
  }
  const edited = !isSame(ranges(old), ranges(asked));
  const urls = (item?: Asked): string[] => ranges(item).filter((entry) => entry.includes('@ '));
  const decisive = old
    ? !isSame(urls(old), urls(asked)) || decides(ranges(old).map(rangeOf), ranges(asked).map(rangeOf), old, now)
    : asked.declared;
  if (edited && decisive && permits(ranges(asked).map(rangeOf), now)) {
    const wanted = ranges(asked).filter((entry) => entry !== ANY_VERSION);
    return wanted.length
      ? `the project now asks for \`${wanted.join(', ')}\``
      : `the project ${old ? 'no longer limits' : 'now asks for'} it`;
  }
  const relocked =
    isPinned(asked, now) && !isSame(old?.locked, asked.locked) && !(old && isPinned(old, now) && isPinned(asked, old));
  return relocked ? 'the lock now pins it' : undefined;
}

function permits(ranges: readonly string[], { version }: Package): boolean {
  // conda's ranges are those that PEP 440 does not read.
  return ranges.every((specifier) =>
    allows({ specifier, conda: parseSpecifier(specifier.replaceAll('||', ',')) ? undefined : true }, version),
  );
}

function decides(oldRanges: readonly string[], newRanges: readonly string[], old: Package, now: Package): boolean {
  return !permits(oldRanges, now) || !permits(newRanges, old);
}

/** Whether a change in what `parent` requires accounts for what happened to `name`. */
function edgeExplains(parent: string, name: string, old: Dependencies, now: Dependencies): boolean {
  const ranges = (side: Dependencies): string[] =>
    side.edgesTo(name).flatMap(({ from, specifier }) => (from === parent ? specifier : []));
  const [before, after] = [old.packages[name], now.packages[name]];
  if (!before) return ranges(now).length > 0 && !ranges(old).length;
  if (!after) return ranges(old).length > 0 && !ranges(now).length;
  return decides(ranges(old), ranges(now), before, after) && permits(ranges(now), after);
}

function unrequested(
  name: string,
  old: Dependencies,
  now: Dependencies,
  runnerMoved: boolean,
  { isOnImage }: Circumstances,
): Attribution {
  const isThere = name in now.packages;
  const side = isThere ? now : old;
  const isStray = !old.isNeeded(name) && !now.isNeeded(name);
  if (isStray && (INSTALLERS.has(name) || (side.hasDirectRequirements && isOnImage?.(name)))) {
    return { cause: 'runner', because: 'it belongs to the image or the interpreter, not to the project' };
  }
  const unmoved = side.dependents(name).filter((parent) => old.label(parent) === now.label(parent));
  if (runnerMoved && unmoved.some((parent) => edgeExplains(parent, name, old, now))) {
    return { cause: 'runner', because: 'the requirements differ on this interpreter or platform' };
  }
  return { cause: 'upstream', because: isThere ? admittedBy(name, old, now) : lostBy(name, old, now) };
}

/** The requirement that let this version in. */
function admittedBy(name: string, old: Dependencies, now: Dependencies): string {
  const { declared, locked, version } = now.packages[name] ?? {};
  const range = (who: string, specifier: string): string => {
    if (!permits([specifier], { version })) return `${who} asks for \`${specifier}\`, which it does not meet`;
    if (name in old.packages) return `${who} allows ${specifier ? `\`${specifier}\`` : 'any version'}`;
    return `${who} requires ${specifier ? `\`${name}${specifier}\`` : 'it'}`;
  };
  if (locked && !locked.includes(version ?? '')) return `the lock pins ${listed(locked)}`;
  if (declared) return range('the project', declared.map(rangeOf).find(Boolean) ?? '');
  const parent = now.chain(name).at(-2);
  const edge = now.edgesTo(name).find(({ from }) => from === parent) ?? now.edgesTo(name)[0];
  return edge ? range(now.label(edge.from), edge.specifier) : 'no installed package requires it';
}

function lostBy(name: string, old: Dependencies, now: Dependencies): string {
  const [still] = now.dependents(name);
  const [former] = old.dependents(name);
  if (still) return `${now.label(still)} still requires it`;
  if (former) return former in now.packages ? `${now.label(former)} no longer requires it` : `it went with ${former}`;
  return 'it is no longer installed';
}
