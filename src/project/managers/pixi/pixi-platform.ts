import { type Answer, answer } from '../../../base/answer.js';
import { comparableUrl } from '../../../base/urls.js';
import { escapeRegExp } from '../../../io/syntax.js';
import { markerJudge } from '../../../packaging/marker.js';
import { rangeAllows } from '../../../packaging/range.js';
import type { Requirement } from '../../../packaging/requirement.js';
import { minorSeries } from '../../../packaging/version.js';
import { text } from '../../lenient.js';
import { combineVerdicts, firstUnmet, formatDeclaration, stale } from '../../locks/freshness.js';
import { walkDependencies } from '../../locks/pin-groups.js';
import type { Freshness } from '../../project.js';
import { markersOfSubdir } from '../conda/conda-platforms.js';
import type { PixiDeclaration } from './pixi-manifest.js';
import { dependsOf, extraIn, type PixiRecord, providedBy, requirementsOf } from './pixi-record.js';

/** What a manifest asks of one environment. */
export interface EnvironmentRequirements {
  readonly file: string;
  readonly declarations: readonly PixiDeclaration[];
  readonly constraints: readonly PixiDeclaration[];
  /** They take the place of every requirement for an index package of their name. */
  readonly overrides: readonly PixiDeclaration[];
  /** It also takes packages that the manifest does not list, such as those that build a source package. */
  readonly isOpen: boolean;
  /** It is solved with others, whose conda packages may then meet what it asks of the index. */
  readonly isShared: boolean;
}

/** Whether a marker is true on one platform. It is unknown where that depends on more than the lock says. */
type Judge = (marker: string | undefined, extra?: string) => Answer;

/** Whether the records of one platform meet the demands, with none left over. */
export function comparePlatform(
  requirements: EnvironmentRequirements,
  records: readonly PixiRecord[],
  platform: string,
): Freshness | undefined {
  const judge = judgeFor(platform, records);
  const graph = new Records(records);
  const declarations = activeDeclarations(requirements.declarations, judge);
  const verdict = combineVerdicts([
    unmetByConda(declarations, activeDeclarations(requirements.constraints, judge), graph),
    unmetByIndex(declarations, requirements, graph, judge),
  ]);
  if (verdict.state === 'stale') return { ...verdict, reason: `${verdict.reason} for ${platform}` };
  const unused = findUnusedRecord(requirements, graph, judge);
  const { file } = requirements;
  return unused && stale(`it has \`${unused.pin.name}\` for ${platform}, which ${file} no longer needs`, { file });
}

function judgeFor(platform: string, records: readonly PixiRecord[]): Judge {
  const python = records.find(({ pin }) => pin.conda && pin.name === 'python')?.pin.version ?? '';
  const system = { linux: 'Linux', osx: 'Darwin', win: 'Windows' }[platform.replace(/-.*/, '')];
  const applies = markerJudge({
    ...markersOfSubdir(platform),
    platform_system: system,
    os_name: system === 'Windows' ? 'nt' : 'posix',
    python_full_version: python,
    python_version: minorSeries(python),
  });
  // The machine of a target is tested with `in`. Outside Linux, an index package's own test has several spellings.
  const isUndecided = (marker: string): boolean =>
    /implementation|platform_(?:release|version)/.test(marker) ||
    (system !== 'Linux' && /platform_machine(?! in "(?:x86_64 AMD64|arm64 ARM64)")/.test(marker));
  return (marker, extra = '') => {
    if (!marker || !isUndecided(marker)) return answer(applies(marker, { extra: [extra] }));
    return (extraIn(marker) ?? extra) === extra ? 'unknown' : 'no';
  };
}

/** The entries that are sure to hold. Of a feature's entries for a package, that of the last fitting target replaces all. */
function activeDeclarations(all: readonly PixiDeclaration[], judge: Judge): PixiDeclaration[] {
  const targeted = all.filter(({ target }) => target && judge(target) === 'yes');
  const prevailing = (item: PixiDeclaration): PixiDeclaration =>
    targeted.findLast(({ name, conda, group }) => name === item.name && conda === item.conda && group === item.group) ??
    item;
  return all.filter((item) => prevailing(item) === item && judge(item.marker) === 'yes' && !item.conditional);
}

class Records {
  private readonly conda = new Map<string, PixiRecord>();
  private readonly distributions = new Map<string, PixiRecord>();

  constructor(readonly all: readonly PixiRecord[]) {
    for (const record of all.filter(({ pin }) => pin.conda)) {
      this.conda.set(record.pin.name, record);
      for (const name of providedBy(record)) this.distributions.set(name, record);
    }
    for (const record of all.filter(({ pin }) => !pin.conda)) this.distributions.set(record.pin.name, record);
  }

  find({ name, conda }: { name: string; conda?: true }): PixiRecord | undefined {
    return (conda ? this.conda : this.distributions).get(name);
  }
}

function unmetByConda(
  declarations: PixiDeclaration[],
  constraints: PixiDeclaration[],
  graph: Records,
): Freshness | undefined {
  const pins = graph.all.map(({ pin }) => pin);
  const required = declarations.filter(({ conda, url }) => conda && !url);
  const unmet =
    firstUnmet(required, pins, ({ name }) => name.startsWith('__')) ?? firstUnmet(constraints, pins, () => true);
  if (unmet) return unmet;
  for (const { name, build: pattern, location } of [...required, ...constraints]) {
    const build = graph.find({ name, conda: true })?.build;
    if (!pattern || !build || !/^[\w.*+]+$/.test(pattern) || matchesGlob(build, pattern)) continue;
    return stale(
      `${location.file} asks for the build \`${pattern}\` of \`${name}\`, but the lock has ${build}`,
      location,
    );
  }
  return undefined;
}

function matchesGlob(text: string, pattern: string): boolean {
  const parts = pattern.split(/\*+/);
  // More stars than any real pattern has would make the match slow.
  return parts.length > 4 || new RegExp(`^${parts.map(escapeRegExp).join('.*')}$`, 'i').test(text);
}

function unmetByIndex(
  declarations: PixiDeclaration[],
  requirements: EnvironmentRequirements,
  graph: Records,
  judge: Judge,
): Freshness | undefined {
  const { file, overrides, isShared } = requirements;
  const isFree = ({ name }: Requirement): boolean => !overrides.some((item) => item.name === name);
  const roots = [
    ...declarations.filter((item) => !item.conda && isFree(item)),
    ...overrides.filter((item) => judge(item.marker) === 'yes' && graph.find(item) && !graph.find(item)?.pin.conda),
  ];
  const reasons = roots.flatMap((item) => {
    const has = describeShortfall(item, graph.find(item));
    return has
      ? stale(`${item.location.file} asks for ${formatDeclaration(item)}, but the lock ${has}`, item.location)
      : [];
  });
  const follow = (edge: Requirement): { node: PixiRecord; extras: readonly string[] } | undefined => {
    const node = graph.find(edge);
    return node && { node, extras: edge.extras };
  };
  walkDependencies(roots, follow, (node, extra) => {
    const edges = requirementsOf(node).filter((edge) => judge(edge.marker, extra) === 'yes' && isFree(edge));
    for (const edge of edges) {
      const record = graph.find(edge);
      // conda's versions are its own, and another environment of a solve group may have overridden this one.
      const has = record && (record.pin.conda || isShared) ? undefined : describeShortfall(edge, record);
      const who = `${node.pin.name}${extra && `[${extra}]`}`;
      if (has) reasons.push(stale(`\`${who}\` needs ${formatDeclaration(edge)}, but the lock ${has}`, { file }));
    }
    return edges;
  });
  return reasons[0];
}

function describeShortfall(
  wanted: Requirement & { index?: string },
  record: PixiRecord | undefined,
): string | undefined {
  if (!record) return 'does not have it';
  if (!rangeAllows(wanted, record.pin.version)) return `has ${record.pin.version ?? ''}`;
  const index = text(record.entry.index);
  return wanted.index && index && comparableUrl(index) !== comparableUrl(wanted.index)
    ? 'has it from another index'
    : undefined;
}

function findUnusedRecord(
  { declarations, overrides, isOpen, isShared }: EnvironmentRequirements,
  graph: Records,
  judge: Judge,
): PixiRecord | undefined {
  type Edge = Pick<PixiDeclaration, 'name' | 'extras' | 'conda'>;
  const roots = declarations.filter(({ marker }) => judge(marker) !== 'no');
  if (isOpen || roots.some((item) => item.url && !graph.find(item))) return undefined;
  const reached = new Set(
    walkDependencies<PixiRecord, Edge>(
      roots,
      (edge) => {
        const node = graph.find(edge);
        if (!node || (node.pin.conda && !edge.conda && !isShared)) return undefined;
        const forced = overrides.filter(({ name }) => name === edge.name).flatMap(({ extras }) => extras);
        return { node, extras: [...edge.extras, ...forced] };
      },
      (node, extra) =>
        node.pin.conda
          ? dependsOf(node).map((name) => ({ name, extras: [], conda: true }))
          : requirementsOf(node).filter(({ marker }) => judge(marker, extra) !== 'no'),
    ),
  );
  return graph.all.find((record) => !reached.has(record));
}
