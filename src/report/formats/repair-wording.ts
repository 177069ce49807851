// The sentences about a culprit's repair: where it breaks, what has changed there, and what its authors say.
import { groupBy, uniqueBy } from '../../base/collections.js';
import { formatCodeList, formatList, truncate } from '../../base/text.js';
import type { Finding, InterfaceChange, Quote, Site } from '../finding.js';

const MOST_LINES = 5;
const MOST_GROUPS = 4;
const LONGEST_ERROR = 150;

/** It completes a sentence whose subject is the release. */
function describeChange({ kind, name, to = '', of = '' }: InterfaceChange): string {
  return {
    'name-removed': `removed \`${name}\``,
    'name-moved': `moved \`${name}\` to \`${to}\``,
    'module-removed': `removed the module \`${name}\``,
    'module-moved': `moved the module \`${name}\` to \`${to}\``,
    'parameter-removed': `removed the parameter \`${name}\` of \`${of}\``,
    'parameter-required': `requires the argument \`${name}\` of \`${of}\``,
    'requirement-dropped': `no longer requires ${name}`,
  }[kind];
}

export const changesOf = ({ change, otherChanges = [] }: Finding): InterfaceChange[] =>
  change ? [change, ...otherChanges] : [];

/** Several removed names share their verb. */
export function describeChanges(changes: readonly InterfaceChange[]): string {
  const [removed, others] = [true, false].map((wanted) =>
    changes.filter(({ kind }) => (kind === 'name-removed') === wanted),
  );
  const ofRemoved = removed?.length
    ? [
        `removed ${formatCodeList(
          removed.map(({ name }) => name),
          3,
        )}`,
      ]
    : [];
  return formatList([...ofRemoved, ...(others ?? []).map(describeChange)], 2);
}

/** "`a.py:1`, `:7` and `b.py:3`". */
function formatLines(sites: readonly Site[]): string {
  const byFile = [...groupBy(sites, ({ file }) => file).values()];
  return formatCodeList(
    byFile.flatMap((own) =>
      own.toSorted((a, b) => a.line - b.line).map(({ file, line }, index) => `${index ? '' : file}:${line}`),
    ),
    MOST_LINES,
  );
}

/** One for each group of lines that run into the same change. A quotation always ends its sentence group. */
export function repairNotes(item: Finding): string[] {
  if (item.rule !== 'culprit') return [];
  const { subject, sites = [], quotes = [], testsOnly } = item;
  const direct = sites.filter(({ owner, indirect }) => !owner && !indirect);
  const groups = [...groupBy(direct, ({ uses, error }) => uses ?? error).values()];
  const unshown = groups.slice(MOST_GROUPS).flat();
  // A general warning can be raised at many lines, and is quoted once.
  const told = new Set<string>();
  const changelogs = quotes.filter(({ source }) => source === 'changelog');
  return [
    ...groups
      .slice(0, MOST_GROUPS)
      .flatMap((group) => withWarnings(describeOwnLines(group, item, groups.length > 1), group, item, told)),
    ...(unshown.length ? [`More lines to look at: ${formatLines(unshown)}.`] : []),
    ...describeCallers(item, told),
    ...(testsOnly
      ? [
          'Only test code raises these errors, so a cap for your users is not called for yet. The tests stop there, so try the rest of your code once they are mended.',
        ]
      : []),
    ...changelogs.map(
      ({ version, file, text }) =>
        `From the changelog of ${subject} ${version}${file ? ` (\`${file}\`)` : ''}: “${text}”`,
    ),
  ];
}

function describeOwnLines(group: readonly [Site, ...Site[]], item: Finding, isOneOfMany: boolean): string {
  const [failing, untested] = [group.filter((site) => !site.untested), group.filter((site) => site.untested)];
  const [{ uses, error }] = group;
  const change = changesOf(item).find(({ name }) => name === uses);
  const what = change && describeUse(change);
  const verb = (sites: readonly Site[], one: string, many: string): string => (sites.length > 1 ? many : one);
  const ofFailing = what
    ? `${formatLines(failing)} ${verb(failing, what.one, what.many)} ${what.object}.`
    : `It fails at ${formatLines(failing)}${error && (isOneOfMany || error !== item.error) ? ` with \`${truncate(error, LONGEST_ERROR)}\`` : ''}.`;
  if (!untested.length || !what) return ofFailing;
  const ofUntested = failing.length
    ? `So ${verb(untested, 'does', 'do')} ${formatLines(untested)} (not tested).`
    : `${formatLines(untested)} ${verb(untested, what.one, what.many)} ${what.object} (not tested).`;
  return failing.length ? `${ofFailing} ${ofUntested}` : ofUntested;
}

function describeUse({ kind, name, of = '' }: InterfaceChange): Record<'one' | 'many' | 'object', string> {
  if (kind === 'parameter-required') return { one: 'calls', many: 'call', object: `\`${of}\` without \`${name}\`` };
  if (kind === 'parameter-removed') return { one: 'passes', many: 'pass', object: `\`${name}\` to \`${of}\`` };
  if (kind === 'requirement-dropped') return { one: 'needs', many: 'need', object: name };
  return { one: 'uses', many: 'use', object: `\`${name}\`` };
}

function describeCallers(item: Finding, told: Set<string>): string[] {
  const { sites = [] } = item;
  const through = sites.filter(({ indirect }) => indirect);
  const groups = [
    ...groupBy(
      sites.filter(({ owner }) => owner),
      ({ owner }) => owner,
    ),
  ];
  return groups.flatMap(([owner = '', group]) => {
    const way = through.length && groups.length === 1 ? `, which the tests reach through ${formatLines(through)}` : '';
    return withWarnings(`It fails in ${owner}, at ${formatLines(group)}${way}.`, group, item, told);
  });
}

function withWarnings(
  sentence: string,
  group: readonly Site[],
  { subject, quotes = [] }: Finding,
  told: Set<string>,
): string[] {
  const isHere = ({ source, file, line }: Quote): boolean =>
    source === 'warning' && group.some((site) => site.file === file && site.line === line);
  const untold = uniqueBy(quotes.filter(isHere), ({ text }) => text).filter(({ text }) => !told.has(text));
  const [first, ...others] = untold;
  for (const { text } of untold) told.add(text);
  const quoted = ({ version, text, file = '', line = 0 }: Quote, isOnly: boolean): string =>
    `${subject} ${version} warns ${isOnly ? 'there' : `at \`${file}:${line}\``}: “${text}”`;
  if (!first) return [sentence];
  const isEverywhere = quotes.filter((quote) => isHere(quote) && quote.text === first.text).length === group.length;
  return [`${sentence} ${quoted(first, isEverywhere)}`, ...others.slice(0, 2).map((quote) => quoted(quote, false))];
}

/** What is said at the line itself, as an annotation or an alert. */
export function describeSite(item: Finding, site: Site): string {
  const { subject, firstBad, after = '', quotes = [], upgradeFix, fix } = item;
  const release = `${subject} ${firstBad ?? after}`.trim();
  const change = changesOf(item).find(({ name }) => name === site.uses);
  const warning = quotes.find(({ file, line }) => file === site.file && line === site.line);
  const advice = upgradeFix ?? fix;
  return [
    change
      ? `${release} ${describeChange(change)}.`
      : `A test fails ${site.indirect ? 'below this line' : 'here'} because of ${subject}.`,
    site.untested && 'This use was found by reading the file, and is not tested.',
    !change && site.error && `Error: \`${site.error}\``,
    warning && `${subject} ${warning.version} warns here: “${warning.text}”`,
    advice && !site.untested && `${change && !upgradeFix ? 'Until this line changes' : 'Fix'}: ${advice}`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** The project's lines of a culprit, each of which gets an annotation or an alert of its own. */
export function ownSites({ rule, sites = [] }: Finding): Site[] {
  return rule === 'culprit' ? sites.filter(({ owner }) => !owner) : [];
}
