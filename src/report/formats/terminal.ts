import picocolors from 'picocolors';
import { unique } from '../../base/collections.js';
import { formatList, oneLine } from '../../base/text.js';
import { type Finding, isDrift, isEvidence, isNotable, isRecordable } from '../finding.js';
import type { Report } from '../report.js';
import { PATCH_ADVICE } from './bounds-wording.js';
import {
  acceptCommand,
  describeConsequence,
  describeFixes,
  describeGuess,
  describeScope,
  describeSkipped,
  describeVerdict,
  formatLocation,
  labelOf,
  notesOn,
} from './wording.js';

const HUES = { none: 'dim', info: 'cyan', minor: 'yellow', major: 'red', critical: 'magenta' } as const;
const INDENT = ' '.repeat(10);

export function renderText(report: Report, { color = false } = {}): string {
  const paint = picocolors.createColors(color);
  const labelled = (label: string, text: string): string => paint.dim(label.padEnd(INDENT.length)) + oneLine(text);
  const entry = (item: Finding): string[] => [
    paint[HUES[labelOf(item).severity]](labelOf(item).text.padEnd(INDENT.length)) + oneLine(item.message),
    ...notesOn(item).map((note) => INDENT + oneLine(note)),
    ...(item.changelog ? [`${INDENT}Changelog: ${item.changelog}`] : []),
    ...(item.severity !== 'info' && !(report.test && item.excused && !item.upgrade) ? describeFixes(item) : []).map(
      (fix) => INDENT + oneLine(fix),
    ),
    ...(item.editUntested ? [`${INDENT}The pin is tested, but this edit is not.`] : []),
    INDENT + paint.dim(oneLine(`[${item.rule}] ${formatLocation(item)}`.trim())),
  ];
  const { interpreter, snapshot, review } = report;
  const python = snapshot ? `Python ${snapshot.python.version}` : 'Python';
  const paragraphs = [
    [
      paint.bold(oneLine(`PyGuard: ${describeVerdict(report)} in ${describeScope(report)}${describeSkipped(report)}`)),
      ...(interpreter ? [oneLine(`${python} at ${interpreter.path} (${interpreter.reason})`)] : []),
    ],
    (report.parts ?? []).map(({ name, severity, passed }) =>
      labelled(passed ? 'passed' : 'failed', `${name} (${severity})`),
    ),
    ...report.findings.map(entry),
    [
      ...(review?.accepted ?? []).map(({ message }) => labelled('accepts', message)),
      ...(review?.loosened ?? []).map((text) => labelled('loosens', text)),
      ...report.skipped.map(({ section, reason }) => labelled('skipped', `${section}: ${reason}`)),
      ...report.warnings.map((text) => labelled('warning', text)),
    ],
    [paint[report.passed ? 'green' : 'red'](describeConsequence(report)), ...nextSteps(report).map(oneLine)],
    // A patch applies only with its tabs and line ends as they are.
    report.patch ? [PATCH_ADVICE, '', report.patch.replace(/[^\P{Cc}\t\r\n]/gu, ' ').replace(/\n$/, '')] : [],
  ];
  return `${paragraphs
    .filter((lines) => lines.length)
    .map((lines) => lines.join('\n'))
    .join('\n\n')}\n`;
}

/** Accepting is no advice for what was seen to break. */
function nextSteps(report: Report): string[] {
  // A watched job writes no file, and the daily run accepts what has passed.
  if (report.job && report.passed) return [];
  if (report.advance === 'moved' && report.baseline) {
    const files = [...(report.locks ?? []), report.baseline].map(({ file }) => file);
    const them = files.length > 1 ? 'them' : 'it';
    return [`Wrote ${formatList(files, 20)}. Review ${them}, and commit ${them}.`];
  }
  if (report.advance === 'unchanged') return [];
  const broken = report.findings.filter((item) => isEvidence(item) && isNotable(item));
  if (broken.length) return unique(broken.flatMap(({ fix, upgradeFix }) => upgradeFix ?? fix ?? []));
  return [describeGuess(report) ?? [], acceptAdvice(report)].flat();
}

function acceptAdvice(report: Report): string[] {
  const { baseline, findings } = report;
  const step = `run \`${acceptCommand(report)}\` and commit ${baseline?.file ?? ''}.`;
  if (baseline && findings.some(isDrift)) return [`If the changes are meant, ${step}`];
  return baseline?.patch && findings.some(isRecordable)
    ? [`If this is how the environment is meant to be, ${step}`]
    : [];
}
