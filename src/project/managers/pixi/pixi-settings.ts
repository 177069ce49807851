import { isTable, type Table, unique } from '../../../base/collections.js';
import { DAY } from '../../../base/time.js';
import { comparableUrl } from '../../../base/urls.js';
import { at, items, table, tables, text, texts } from '../../lenient.js';
import type { PixiRecord } from './pixi-record.js';

/** How a setting is spelled in the manifest and in the lock, and what it is when neither says. */
const OPTIONS = [
  { path: ['channel-priority'], key: 'channel-priority', defaultValue: 'strict' },
  { path: ['solve-strategy'], key: 'strategy', defaultValue: 'highest' },
  { path: ['pypi-options', 'prerelease-mode'], key: 'pypi-prerelease-mode', defaultValue: 'if-necessary-or-explicit' },
];

/** The tables that have a say in an environment. */
export interface Sources {
  readonly features: readonly unknown[];
  readonly workspace: Table;
  /** Without the default feature, not every option of the workspace reaches it. */
  readonly hasDefault: boolean;
}

/** The first setting that an environment was not locked with. Before format 7, not every pixi recorded its options. */
export function changedSetting(
  { features, workspace, hasDefault }: Sources,
  locked: Table,
  records: readonly PixiRecord[],
  format: number,
): string | undefined {
  const values = (...path: string[]): unknown[] =>
    [...features, workspace].map((source) => at(source, ...path)).filter(Boolean);
  const channels = values('channels').flatMap(items);
  const names = (urls: unknown[]): string => unique(urls.map(lastPart)).sort().join();
  const wanted = names(channels.map((item) => at(item, 'channel') ?? item));
  if (wanted !== names(tables(locked.channels).map(({ url }) => url))) return 'channels';

  const hasIndexPackages = records.some(({ pin }) => !pin.conda);
  const main = values('pypi-options', 'index-url');
  const extra = values('pypi-options', 'extra-index-urls');
  if (hasIndexPackages && locked.indexes && !sameIndexes(texts(main), extra.flatMap(texts), texts(locked.indexes))) {
    return 'pypi-options';
  }

  const option = OPTIONS.find(({ path, key, defaultValue }) => {
    const recorded = text(at(locked, 'options', key))?.replace('lowest-version', 'lowest');
    if ((recorded === undefined && format < 7) || (path[0] === 'pypi-options' && !hasIndexPackages)) return false;
    const chosen = values(...path);
    return !(chosen.length && hasDefault ? chosen : [...chosen, defaultValue]).includes(recorded ?? defaultValue);
  });
  if (option) return option.path.at(-1);

  // Single channels and packages can have a cut-off of their own, and one such as `7d` only moves forward.
  const cutOffs = [...values('exclude-newer'), ...channels.flatMap((item) => table(item)['exclude-newer'] ?? [])];
  const [cutOff] = texts(cutOffs);
  if (format < 7 || cutOffs.length > 1 || cutOffs.some(isTable) || !/^\d{4}-\d\d-\d\d/.test(cutOff ?? '')) {
    return undefined;
  }
  const limit = Date.parse(cutOff ?? '') + DAY;
  return records.some(({ entry }) => Number(entry.timestamp) > limit) ? 'exclude-newer' : undefined;
}

const lastPart = (channel: unknown): string | undefined => text(channel)?.split('/').findLast(Boolean);

/** Without an `index-url`, the lock has pixi's own index besides the extra ones. */
function sameIndexes(main: readonly string[], extra: readonly string[], locked: readonly string[]): boolean {
  const plain = (urls: readonly string[]): string[] => unique(urls.map(comparableUrl));
  const recorded = plain(locked);
  const others = recorded.filter((url) => !plain(extra).includes(url));
  return (
    plain(extra).every((url) => recorded.includes(url)) &&
    (main.length ? others.every((url) => plain(main).includes(url)) : others.length <= 1)
  );
}
