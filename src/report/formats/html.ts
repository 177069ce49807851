import { createHash } from 'node:crypto';
import { groupBy } from '../../base/collections.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';
import { type NamedReport, type Report, splitReport } from '../report.js';
import { SCRIPT, STYLE } from './html-assets.js';
import { isHarmless } from '../finding.js';
import { escapeMarkup } from './markup.js';
import {
  describeConsequence,
  describeFixes,
  describeGuess,
  describeScope,
  describeSkipped,
  describeVerdict,
  labelOf,
  notesOn,
} from './wording.js';

/** One page that needs no other file: a grid of environments by package, then each environment's findings. */
export function renderHtml(report: Report): string {
  const parts = splitReport(report);
  const title = escapeMarkup(
    `PyGuard: ${describeVerdict(report)} in ${describeScope(report)}${describeSkipped(report)}`,
  );
  const allowed = (source: string): string => `'sha256-${createHash('sha256').update(source).digest('base64')}'`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${allowed(STYLE)}; script-src ${allowed(SCRIPT)}">
<title>${title}</title>
<style>${STYLE}</style>
</head>
<body>
<h1 class="${report.passed ? 'none' : report.severity}">${title}</h1>
<p>${withCodeTags([describeConsequence(report), describeGuess(report) ?? ''].join(' ').trim())}</p>
<input type="search" placeholder="Filter by package" aria-label="Filter by package">
<label><input type="checkbox"> Only packages that differ</label>
${grid(parts)}
<h2>Findings</h2>
${parts.map(({ name, report: part }) => findingsOf(name, part, parts.length)).join('\n')}
${list(
  'Skipped',
  report.skipped.map(({ section, reason }) => `\`${section}\`: ${reason}`),
)}
${list('Warnings', report.warnings)}
<script>${SCRIPT}</script>
</body>
</html>
`;
}

function withCodeTags(text: string): string {
  return escapeMarkup(text).replace(/`([^`]+)`/g, '<code>$1</code>');
}

function grid(parts: readonly NamedReport[]): string {
  const columns = parts.flatMap(({ name, report: { snapshot, severity } }) =>
    snapshot ? { name, snapshot, severity } : [],
  );
  if (!columns.length) return '';
  const versionIn = ({ packages, condaPackages }: Snapshot, name: string): string =>
    packages[name]?.own ? 'this project' : ((packages[name] ?? condaPackages[name])?.version ?? '–');
  const names = new Set(
    columns.flatMap(({ snapshot }) => [...Object.keys(snapshot.packages), ...Object.keys(snapshot.condaPackages)]),
  );
  const rows = [
    gridRow(
      'Python',
      columns.map(({ snapshot }) => snapshot.python.version),
    ),
    gridRow(
      'Platform',
      columns.map(({ snapshot: { platform } }) => `${platform.os} ${platform.architecture}`),
    ),
    ...[...names].sort().map((name) =>
      gridRow(
        name,
        columns.map(({ snapshot }) => versionIn(snapshot, name)),
      ),
    ),
  ];
  const heads = columns.map(({ name, severity }) => `<th scope="col" class="${severity}">${escapeMarkup(name)}</th>`);
  return `<h2>Packages</h2>
<div class="grid" tabindex="0"><table>
<thead><tr><th scope="col">Package</th>${heads.join('')}</tr></thead>
<tbody>
${rows.join('\n')}
</tbody></table></div>`;
}

/** An outlier differs from the row's most common value. Where none is the most common, all are. */
function gridRow(name: string, values: readonly string[]): string {
  const [most, next] = [...groupBy(values, (value) => value).values()].sort((a, b) => b.length - a.length);
  const mostCommon = most?.length === next?.length ? undefined : most?.[0];
  const cells = values.map(
    (value) => `<td${value === mostCommon ? '' : ' class="outlier"'}>${escapeMarkup(value)}</td>`,
  );
  return `<tr data-name="${escapeMarkup(name)}"${next ? '' : ' class="same"'}><th scope="row">${escapeMarkup(name)}</th>${cells.join('')}</tr>`;
}

function findingsOf(name: string, report: Report, among: number): string {
  const items = report.findings.map((item) => {
    const notes = [...notesOn(item), ...(isHarmless(item) ? [] : describeFixes(item))].map(
      (note) => `<small>${withCodeTags(note)}</small>`,
    );
    const link = item.changelog ? ` <a href="${escapeMarkup(item.changelog)}" rel="noreferrer">Changelog</a>` : '';
    return `<li data-name="${escapeMarkup(item.subject)}"><b class="${labelOf(item).severity}">${labelOf(item).text}</b> ${withCodeTags(item.message)}${link}${notes.join('')}</li>`;
  });
  const summary = `${escapeMarkup(name)}: <span class="${report.severity}">${describeVerdict(report)}</span>`;
  return `<details${among === 1 || !report.passed ? ' open' : ''}><summary>${summary}</summary><ul>${items.join('\n') || '<li>No findings.</li>'}</ul></details>`;
}

function list(heading: string, texts: readonly string[]): string {
  return texts.length
    ? `<h2>${heading}</h2>\n<ul>${texts.map((text) => `<li>${withCodeTags(text)}</li>`).join('\n')}</ul>`
    : '';
}
