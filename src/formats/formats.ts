import type { Report } from '../model/report.js';
import { safeJson } from '../model/text.js';
import { renderText } from './text.js';

export interface RenderOptions {
  readonly color?: boolean;
}

type Renderer = (report: Report, options: RenderOptions) => string | Promise<string>;

export const FORMATS = {
  text: renderText,
  json: (report) => `${safeJson(report, 2)}\n`,
  markdown: async (report) => (await import('./markdown.js')).renderMarkdown(report),
} satisfies Record<string, Renderer>;

export type Format = keyof typeof FORMATS;

export async function render(report: Report, format: Format, options: RenderOptions = {}): Promise<string> {
  const renderer: Renderer = FORMATS[format];
  return renderer(report, options);
}
