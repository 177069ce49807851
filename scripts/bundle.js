// Builds dist/: tsc compiles src/ into .build/, and ncc bundles each front end from there.

import { chmodSync, cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { minify } from '@swc/core';
import { licencesOf } from './licences.js';
import { ROOT, run } from './tools.js';

/** @type {(entry: string, options: object) => Promise<{code: string, assets: Record<string, {source: string}>, stats: {compilation: {fileDependencies: Iterable<string>}}}>} */
const ncc = createRequire(import.meta.url)('@vercel/ncc');
const ENTRIES = { cli: 'cli/main.js', action: 'action/main.js', api: 'api/index.js' };
const build = join(ROOT, '.build');
const dist = join(ROOT, 'dist');

/** @type {(file: string, text: string) => void} */
function write(file, text) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}

/**
 * ncc's own minifier keeps dead code, which is most of each library and would be parsed at every start. V8 parses a
 * module twice unless it is a `function` in parentheses, so a mark keeps those from the minifier.
 * @type {(source: string) => Promise<string>}
 */
async function shrink(source) {
  const wrapper = /(?<=^\/\*{3,6}\/ |^\/\/ This entry need.*\n)\(\(([\w, ]*)\) => \{/gm;
  const marked = source.replace(wrapper, '__parenthesized(function ($1) {');
  const { code } = await minify(marked, { ecma: 2022, format: { asciiOnly: true } });
  return code.replaceAll('__parenthesized(', '(');
}

/**
 * ncc spells `import.meta.url` with `require` and `__filename`, and a module of the Azure client shadows both.
 * @type {(source: string) => string}
 */
function unshadow(source) {
  const spelling = /\w*require\(["']url["']\)\.pathToFileURL\(\w*filename\)\.href/g;
  const helper = 'function __bundleUrl() { return require("node:url").pathToFileURL(__filename).href; }';
  return `${source.replace(spelling, '__bundleUrl()')}\n${helper}`;
}

rmSync(build, { recursive: true, force: true });
run([process.execPath, 'node_modules/typescript/bin/tsc', '--project', 'tsconfig.build.json']);
run([process.execPath, 'scripts/generate.js']);
cpSync(join(ROOT, 'src'), build, { recursive: true, filter: (path) => !/\.ts$|__pycache__/.test(path) });
// A package with no type makes ncc write CommonJS, which both `require` and `import` can load.
write(join(build, 'package.json'), '{}\n');

rmSync(dist, { recursive: true, force: true });
for (const [name, entry] of Object.entries(ENTRIES)) {
  const options = { cache: false, quiet: true, target: 'es2022' };
  const { code, assets, stats } = await ncc(join(build, entry), options);
  // ncc takes some computed paths for files to ship, and would copy whole folders into dist/.
  const stray = Object.keys(assets).find((file) => !/^(?:\d+\.index\.js|\w+\.py|package\.json)$/.test(file));
  if (stray) throw new Error(`ncc wants to ship ${stray}. Look for a path that is built from a template string.`);
  for (const [file, { source }] of Object.entries({ ...assets, 'index.js': { source: code } })) {
    write(join(dist, name, file), file.endsWith('.js') ? await shrink(unshadow(String(source))) : source);
  }
  write(join(dist, name, 'licenses.txt'), licencesOf(stats.compilation.fileDependencies));
  write(join(dist, name, 'package.json'), '{ "type": "commonjs" }\n');
}
// Only a watched job has anything to do at its end.
write(join(dist, 'action', 'post.js'), "if (process.env.STATE_watch) require('./index.js');\n");
chmodSync(join(dist, 'cli', 'index.js'), 0o755);

rmSync(join(build, 'package.json'));
await import('./generate/api.js');
