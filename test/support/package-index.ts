import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { normalizeName } from '../../src/packaging/name.js';
import { StandIn } from './server.js';
import { buildWheels } from './workspace.js';

/** A package index with real wheels, at `/simple` and, as a second index, at `/other`. */
export class PackageIndex extends StandIn {
  files = [];
  statuses = {};
  /** By `name version`. */
  vulnerabilities = {};
  /** `user:password`, when it asks for one. */
  login = undefined;
  htmlOnly = false;

  get simple() {
    return `${this.url}/simple`;
  }

  release(specs, uploaded = '2024-01-01T00:00:00Z') {
    const { folder } = buildWheels(specs);
    for (const filename of readdirSync(folder)) {
      const [name, version] = filename.split('-');
      const bytes = readFileSync(join(folder, filename));
      const spec = specs.find((item) => item.version === version && normalizeName(item.name) === normalizeName(name));
      const python = spec?.headers?.find((header) => header.startsWith('Requires-Python: '))?.slice(17);
      this.files.push({
        name: normalizeName(name),
        version,
        filename,
        bytes,
        uploaded,
        python,
        yanked: false,
        sha256: createHash('sha256').update(bytes).digest('hex'),
      });
    }
    return this;
  }

  /** Adds a source distribution to a release that has its wheel. */
  addSource(name, version, bytes) {
    const wheel = this.files.find((file) => file.name === name && file.version === version);
    const sha256 = createHash('sha256').update(bytes).digest('hex');
    this.files.push({ ...wheel, filename: `${name}-${version}.tar.gz`, bytes, sha256 });
  }

  yank(name, version, reason) {
    this.files.find((file) => file.name === name && file.version === version).yanked = reason;
  }

  answer({ path, headers }) {
    if (this.login && headers.authorization !== `Basic ${btoa(this.login)}`) {
      return { status: 401, headers: { 'www-authenticate': 'Basic realm="index"' } };
    }
    const [, kind, name, version] = path.split('/');
    if (kind === 'files') {
      const file = this.files.find(({ filename }) => filename === decodeURIComponent(name));
      return file ? { body: file.bytes, headers: { 'content-type': 'application/octet-stream' } } : { status: 404 };
    }
    if (kind === 'pypi') {
      return this.htmlOnly
        ? { status: 404 }
        : { json: { vulnerabilities: this.vulnerabilities[`${name} ${version}`] ?? [] } };
    }
    if (kind !== 'simple' && kind !== 'other') return undefined;
    const files = this.files.filter((file) => file.name === name);
    if (!files.length) return { status: 404 };
    const reply = this.page(
      name,
      this.statuses[name] === 'quarantined' ? [] : files,
      !this.htmlOnly && headers.accept?.includes('json'),
    );
    const etag = `"${createHash('sha1').update(reply.body).digest('hex')}"`;
    return headers['if-none-match'] === etag ? { status: 304 } : { ...reply, headers: { ...reply.headers, etag } };
  }

  page(name, files, asJson) {
    const status = this.statuses[name] ?? 'active';
    if (asJson) {
      const listed = files.map(({ filename, sha256, python, yanked, uploaded, bytes }) => {
        return {
          filename,
          url: `${this.url}/files/${filename}`,
          hashes: { sha256 },
          'requires-python': python,
          yanked,
          'upload-time': uploaded,
          size: bytes.length,
        };
      });
      const body = JSON.stringify({
        meta: { 'api-version': '1.1' },
        name,
        versions: files.map(({ version }) => version),
        files: listed,
        'project-status': { status },
      });
      return { body, headers: { 'content-type': 'application/vnd.pypi.simple.v1+json' } };
    }
    const escape = (text) => text.replace(/[<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
    const links = files.map(({ filename, sha256, python, yanked }) => {
      const attributes =
        (python ? ` data-requires-python="${escape(python)}"` : '') +
        (yanked === false ? '' : ` data-yanked="${escape(yanked)}"`);
      return `<a href="${this.url}/files/${filename}#sha256=${sha256}"${attributes}>${filename}</a><br>`;
    });
    return {
      body: `<!DOCTYPE html><html><head><meta name="pypi:project-status" content="${status}"></head><body>${links.join('\n')}</body></html>`,
      headers: { 'content-type': 'text/html' },
    };
  }
}
