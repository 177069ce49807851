import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tool } from '../scripts/tools.js';
import { compare, manifest, peer, prepare, project, pyguard, target, writeFiles } from './harness.js';

/** @type {(count: number) => import('./harness.js').Case} */
function scaled(count) {
  const names = Array.from({ length: count }, (_, i) => `package-${i}`);
  const needs = (/** @type {number} */ i) => names.slice(i * 2 + 1, i * 2 + 3);
  const archives = `    { url = "https://index.example/${'x'.repeat(250)}.whl" },\n`.repeat(12);
  const entry = (/** @type {string} */ name, /** @type {number} */ i) => {
    const edges = needs(i)
      .map((other) => `    { name = "${other}" },\n`)
      .join('');
    return `\n[[package]]\nname = "${name}"\nversion = "2.0"\nsource = { registry = "https://index.example/simple" }\n${edges && `dependencies = [\n${edges}]\n`}wheels = [\n${archives}]\n`;
  };
  const folder = project(`scale-${count}`, (path) => {
    prepare(peer(path, 'uv', 'venv', '--quiet', '--no-project', '--python', tool('python')));
    const site = join(path, '.venv', 'lib', readdirSync(join(path, '.venv', 'lib'))[0] ?? '', 'site-packages');
    const metadata = (/** @type {string} */ name, /** @type {number} */ i) =>
      `Name: ${name}\nVersion: 2.0\n${needs(i)
        .map((other) => `Requires-Dist: ${other}>=1\n`)
        .join('')}`;
    writeFiles(
      site,
      Object.fromEntries(
        names.map((name, i) => [`${name.replace('-', '_')}-2.0.dist-info/METADATA`, metadata(name, i)]),
      ),
    );
    const own =
      '[[package]]\nname = "bench"\nversion = "1.0"\nsource = { virtual = "." }\ndependencies = [{ name = "package-0" }]\n[package.metadata]\nrequires-dist = [{ name = "package-0" }]\n';
    writeFiles(path, {
      'pyproject.toml': manifest(['package-0']),
      'uv.lock': `version = 1\nrequires-python = ">=3.11, <3.15"\n\n${own}${names.map(entry).join('')}`,
    });
    prepare(pyguard(path, 'accept'));
    writeFiles(path, {
      '.pyguard/default.json': readFileSync(join(path, '.pyguard', 'default.json'), 'utf8').replaceAll(
        '"version": "2.0"',
        '"version": "1.0"',
      ),
    });
  });
  return {
    ...pyguard(folder, 'check', '--report', 'markdown=report.md'),
    name: `pyguard check, ${count} packages`,
    code: 1,
  };
}

const [small, large] = [scaled(200), scaled(2000)];
const of = compare('Ten times the packages, the lock and the findings', [small, large], 7);
target('time, 2000 / 200', of(large).ms / of(small).ms, 10);
target('memory, 2000 / 200', of(large).mb / of(small).mb, 10);
