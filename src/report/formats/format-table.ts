import { safeJson } from '../../base/text.js';
import type { Report } from '../report.js';
import { renderCodeQuality } from './codequality.js';
import { renderHtml } from './html.js';
import { renderJUnit } from './junit.js';
import { renderMarkdown } from './markdown.js';
import { renderSarif } from './sarif.js';
import { renderSideBySide } from './side-by-side.js';
import { renderText } from './terminal.js';

export interface RenderOptions {
  /** For text. */
  readonly color?: boolean;
  /** For Markdown: the most UTF-8 that the result may have. */
  readonly bytes?: number;
  /** For columns: the names of the two things that were compared. */
  readonly sides?: readonly string[];
}

type Renderer = (report: Report, options: RenderOptions) => string;

export const FORMATS = {
  text: renderText,
  json: (report) => `${safeJson(report, 2)}\n`,
  markdown: renderMarkdown,
  junit: renderJUnit,
  sarif: renderSarif,
  codequality: renderCodeQuality,
  html: renderHtml,
  'side-by-side': renderSideBySide,
} satisfies Record<string, Renderer>;

export type Format = keyof typeof FORMATS;

export function render(report: Report, format: Format, options: RenderOptions = {}): string {
  const renderer: Renderer = FORMATS[format];
  return renderer(report, options);
}
