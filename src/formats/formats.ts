import type { Report } from '../model/report.js';
import { safeJson } from '../model/text.js';
import { renderText } from './text.js';

export interface RenderOptions {
  /** For text. */
  readonly color?: boolean;
  /** For Markdown: the most UTF-8 that the result may have. */
  readonly bytes?: number;
}

type Renderer = (report: Report, options: RenderOptions) => string | Promise<string>;

export const FORMATS = {
  text: renderText,
  json: (report) => `${safeJson(report, 2)}\n`,
  markdown: async (report, options) => (await import('./markdown.js')).renderMarkdown(report, options),
  junit: async (report) => (await import('./junit.js')).renderJUnit(report),
  sarif: async (report) => (await import('./sarif.js')).renderSarif(report),
  codequality: async (report) => (await import('./codequality.js')).renderCodeQuality(report),
  html: async (report) => (await import('./html.js')).renderHtml(report),
} satisfies Record<string, Renderer>;

export type Format = keyof typeof FORMATS;

export async function render(report: Report, format: Format, options: RenderOptions = {}): Promise<string> {
  const renderer: Renderer = FORMATS[format];
  return renderer(report, options);
}
