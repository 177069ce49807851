import { groupBy } from '../base/collections.js';
import { tryJson } from '../io/json.js';
import { parseFilename } from '../packaging/tags.js';
import { at, tables, text } from '../project/lenient.js';
import { UpstreamUnavailable } from './resolution-cache.js';

export interface IndexFile {
  readonly version: string;
  /** Absent for a source distribution. */
  readonly tag?: string;
  /** As the page gives it, so it may be relative. */
  readonly url?: string;
  readonly requiresPython?: string;
  readonly uploaded?: string;
  readonly yanked?: string;
}

/** A project's page in the Simple API, with its files by version. */
export interface ProjectPage {
  readonly status?: string;
  readonly releases: ReadonlyMap<string, readonly IndexFile[]>;
}

export const ACCEPT =
  'application/vnd.pypi.simple.v1+json, application/vnd.pypi.simple.v1+html;q=0.1, text/html;q=0.01';

export function parseProjectPage(body: string, contentType: string): ProjectPage {
  const { status, files } = contentType.includes('json') ? fromJson(body) : fromHtml(body);
  const parsed = files.flatMap(({ filename, ...rest }) => {
    const name = parseFilename(filename);
    return name ? { ...name, ...rest } : [];
  });
  return { status: status === 'active' ? undefined : status, releases: groupBy(parsed, ({ version }) => version) };
}

interface Listing {
  readonly status?: string;
  readonly files: readonly (Omit<IndexFile, 'version'> & { filename: string })[];
}

/** PEP 691, with PEP 700's upload times and PEP 792's status. */
function fromJson(body: string): Listing {
  const page = tryJson(body);
  if (!Array.isArray(at(page, 'files')) || !(text(at(page, 'meta', 'api-version')) ?? '1.0').startsWith('1.')) {
    throw new UpstreamUnavailable('its answer is not version 1 of the Simple API');
  }
  const files = tables(at(page, 'files')).map((file) => ({
    filename: text(file.filename) ?? '',
    url: text(file.url),
    requiresPython: text(file['requires-python']),
    uploaded: text(file['upload-time']),
    yanked: file.yanked ? (text(file.yanked) ?? '') : undefined,
  }));
  return { status: text(at(page, 'project-status', 'status')), files };
}

/** PEP 503, whose pages are nothing but anchors. */
function fromHtml(body: string): Listing {
  const elements = [...body.matchAll(/<(a|meta)\s((?:[^<>"']|"[^"]{0,4000}"|'[^']{0,4000}'){0,4000})>([^<]*)/gi)].map(
    ([, name = '', source = '', content = '']) => {
      const pairs = [...source.matchAll(/([\w-]+)(?:\s?=\s?(?:"([^"]*)"|'([^']*)'|(\S+)))?/g)];
      const attributes = new Map(
        pairs.map(([, key = '', a, b, c]) => [key.toLowerCase(), unescapeHtml(a ?? b ?? c ?? '')]),
      );
      return { isAnchor: name.length === 1, attributes, content };
    },
  );
  const files = elements
    .filter(({ isAnchor }) => isAnchor)
    .map(({ attributes, content }) => ({
      filename: unescapeHtml(content.trim()),
      url: attributes.get('href'),
      requiresPython: attributes.get('data-requires-python'),
      uploaded: attributes.get('data-upload-time'),
      yanked: attributes.get('data-yanked'),
    }));
  return {
    status: elements
      .find(({ attributes }) => attributes.get('name') === 'pypi:project-status')
      ?.attributes.get('content'),
    files,
  };
}

const ENTITIES: Readonly<Record<string, string>> = { lt: '<', gt: '>', amp: '&', quot: '"' };

function unescapeHtml(html: string): string {
  return html.replace(/&(?:#(x[\da-f]{1,4}|\d{1,5})|(lt|gt|amp|quot));/gi, (all, number?: string, name?: string) =>
    number ? String.fromCharCode(Number(`0${number}`)) : (ENTITIES[name ?? ''] ?? all),
  );
}
