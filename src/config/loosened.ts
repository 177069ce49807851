import { keysOfBoth } from '../base/collections.js';
import { describeOverride } from '../report/override.js';
import { THRESHOLDS } from '../report/severity.js';
import type { OptionName, Settings } from './options.js';

type Judge = (before: Settings, after: Settings) => string[];

const code = (value: string | boolean = 'unset'): string => `\`${String(value)}\``;
const missingFrom = (list: readonly string[], items: readonly string[]): string[] =>
  items.filter((item) => !list.includes(item));

type Named<T> = { [N in OptionName]: Settings[N] extends T ? N : never }[OptionName];

const gains =
  (name: Named<readonly string[]>): Judge =>
  (before, after) =>
    missingFrom(before[name], after[name]).map((item) => `${code(name)} gains ${code(item)}`);

const loses =
  (name: Named<readonly string[]>): Judge =>
  (before, after) =>
    missingFrom(after[name], before[name]).map((item) => `${code(name)} loses ${code(item)}`);

/** For a list that chooses among checks, and chooses all of them when it is empty. */
const narrows =
  (name: Named<readonly string[]>): Judge =>
  (before, after) =>
    after[name].length && (!before[name].length || missingFrom(after[name], before[name]).length)
      ? [`${code(name)} narrows the check to ${code(after[name].join(', '))}`]
      : [];

/** For a setting whose every change deserves a reviewer's look. */
const changes =
  (name: Named<string | boolean | undefined>): Judge =>
  (before, after) =>
    before[name] === after[name] ? [] : [`${code(name)} goes from ${code(before[name])} to ${code(after[name])}`];

const turnsTo =
  (name: Named<boolean>, value: boolean): Judge =>
  (before, after) =>
    after[name] === value ? changes(name)(before, after) : [];

const JUDGES: readonly Judge[] = [
  (before, after) =>
    THRESHOLDS.indexOf(after['fail-on']) > THRESHOLDS.indexOf(before['fail-on'])
      ? changes('fail-on')(before, after)
      : [],
  narrows('only'),
  gains('ignore'),
  (before, after) => {
    const old = before.overrides.map(describeOverride);
    const now = after.overrides.map(describeOverride);
    const strict = before.overrides.filter(({ severity }) => severity === 'major' || severity === 'critical');
    const lax = after.overrides.filter(({ severity }) => severity !== 'critical');
    const reordered = missingFrom(missingFrom(old, now), now).join() !== missingFrom(missingFrom(now, old), old).join();
    return [
      ...missingFrom(old, lax.map(describeOverride)).map((text) => `${code('overrides')} gains ${code(text)}`),
      ...missingFrom(now, strict.map(describeOverride)).map((text) => `${code('overrides')} loses ${code(text)}`),
      ...(reordered ? [`${code('overrides')} has another order`] : []),
    ];
  },
  gains('calendar-versions'),
  loses('variables'),
  loses('files'),
  loses('tool-files'),
  narrows('tool-tags'),
  loses('deny-licenses'),
  (before, after) => {
    if (!before['allow-licenses'].length) return [];
    return (after['allow-licenses'].length ? gains : loses)('allow-licenses')(before, after);
  },
  (before, after) => (before.locks?.join() === after.locks?.join() ? [] : [`${code('locks')} names other files`]),
  changes('max-lock-age'),
  changes('min-release-age'),
  turnsTo('upstream', false),
  turnsTo('smoke', false),
  turnsTo('deep', false),
  (before, after) =>
    keysOfBoth(before.tools, after.tools)
      .filter((name) => JSON.stringify(before.tools[name]) !== JSON.stringify(after.tools[name]))
      // A new tool only tightens the check, unless it comes with arguments to run.
      .filter((name) => name in before.tools || typeof after.tools[name] !== 'string')
      .map((name) => `${code('tools')} ${name in after.tools ? 'changes' : 'loses'} ${code(name)}`),
  (before, after) =>
    after['version-files'].length < before['version-files'].length
      ? [`${code('version-files')} names fewer files`]
      : [],
  turnsTo('allow-declared', true),
  turnsTo('allow-verified', true),
  turnsTo('build-sdists', true),
  changes('environment'),
  changes('baseline'),
  changes('python'),
  changes('comment'),
];

/** The ways in which `after` may let through what `before` would have stopped or shown. */
export function loosenedSettings(before: Settings, after: Settings): string[] {
  return JUDGES.flatMap((judge) => judge(before, after));
}
