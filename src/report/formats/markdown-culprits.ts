// Culprits in Markdown: what broke, where, and what to do. How that is known folds away.
import { unique } from '../../base/collections.js';
import { formatCodeList } from '../../base/text.js';
import type { Finding } from '../finding.js';
import type { TestSummary } from '../report.js';
import { changelogLink } from './markdown-findings.js';
import { codeBlock, codeSpan, collapsible, escapeProse } from './markdown-syntax.js';
import { repairNotes } from './repair-wording.js';
import { describeReach, describeWhatChanged } from './wording.js';

/** With `isChangeInHeading`, the heading has said already what the one culprit has changed. */
export function culpritBlocks(
  culprits: readonly Finding[],
  test: TestSummary | undefined,
  isChangeInHeading: boolean,
): string[] {
  return [
    ...culprits.flatMap((item, index) => [
      leadOf(item, isChangeInHeading),
      bullets(repairNotes(item)),
      item.error === culprits[index + 1]?.error ? '' : errorBlock(item),
    ]),
    ...fixBlocks(culprits, test),
  ];
}

function leadOf(item: Finding, isChangeInHeading: boolean): string {
  const { subject, before = '', after = '', summary, message, environments } = item;
  const where = environments ? [`In ${formatCodeList(environments, 4)}.`] : [];
  const text = [summary ?? message, ...(isChangeInHeading ? [] : describeWhatChanged(item)), ...where].join(' ');
  const step = `${subject} ${before} → ${after}`;
  const prose = text.startsWith(`${step} `)
    ? `**${escapeProse(step)}** ${escapeProse(text.slice(step.length + 1))}`
    : escapeProse(text);
  return prose + changelogLink(item);
}

const bullets = (texts: readonly string[]): string => texts.map((text) => `- ${escapeProse(text)}`).join('\n');

export function errorBlock({ error = '', details }: Finding): string {
  return details ? codeBlock('text', [error, ...details].join('\n')) : codeSpan(error, 300);
}

/** `advance` has held these back already. A manifest still needs the pin for the project's users, but a lock has it. */
export function heldBlocks(culprits: readonly Finding[], isInLock: boolean): string[] {
  const shown = culprits.map((item) =>
    isInLock ? { ...item, fix: undefined, upgradeFix: item.upgrade && item.upgradeFix } : item,
  );
  return [...culpritBlocks(shown, undefined, false), evidenceBlock(shown)];
}

function labelled(label: string, fixes: readonly string[]): string {
  if (fixes.length > 1) return `**${label}:**\n\n${bullets(fixes)}`;
  return fixes.length ? `**${label}:** ${escapeProse(fixes.join(''))}` : '';
}

function fixBlocks(culprits: readonly Finding[], test: TestSummary | undefined): string[] {
  const pins = unique(culprits.flatMap(({ fix }) => fix ?? []));
  if (culprits.every(({ upgradeFix }) => !upgradeFix)) return [labelled(pinLabel(culprits, pins.length, test), pins)];
  const withUpgrades = unique(culprits.flatMap(({ fix, upgradeFix }) => upgradeFix ?? fix ?? []));
  const staying = culprits.filter(({ upgrade }) => !upgrade);
  const caveat = culprits.some(({ untested, editUntested }) => untested ?? editUntested)
    ? 'this edit is not tested'
    : 'tested';
  return [
    labelled(
      pinLabel(
        staying.map((item) => ({ ...item, untested: undefined })),
        withUpgrades.length,
        test,
      ),
      withUpgrades,
    ),
    labelled(`Or hold ${culprits.length > 1 ? 'them all' : 'it'} back (${caveat})`, pins),
  ];
}

function pinLabel(culprits: readonly Finding[], count: number, test: TestSummary | undefined): string {
  if (culprits.some(({ untested }) => untested)) return 'Fix, not tested with the whole command';
  if (culprits.some(({ editUntested }) => editUntested)) return 'Fix (the pin is tested, this edit is not)';
  const tested = count > 1 ? 'Fix, tested together' : 'Fix, tested';
  return test?.blame === 'code' || test?.blame === 'undecided'
    ? `${tested} (it does not mend the failures below)`
    : tested;
}

/** The whole account of each culprit, with what let it in and who needs it. */
export function evidenceBlock(culprits: readonly Finding[]): string {
  const accounts = culprits.flatMap((item) => {
    const notes = describeReach({ ...item, environments: undefined });
    const parts = [...(item.summary && item.summary !== item.message ? [item.message] : []), ...notes];
    return parts.length ? escapeProse(parts.join(' ')) : [];
  });
  return accounts.length ? collapsible('What the trials show, and what let it in', accounts) : '';
}
