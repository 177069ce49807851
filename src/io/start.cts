#!/usr/bin/env node
// The entry of each program in dist/. It runs the bundle beside it, and keeps V8's compiled code in the user's cache
// folder, as Python keeps .pyc files: compiling is a fifth of a check. Node has this built in only from version 22.
import fs = require('node:fs');
import path = require('node:path');
import vm = require('node:vm');

const { HOME, LOCALAPPDATA, PYGUARD_CACHE = '', XDG_CACHE_HOME } = process.env;
const caches =
  XDG_CACHE_HOME ??
  LOCALAPPDATA ??
  (HOME && path.join(HOME, process.platform === 'darwin' ? 'Library/Caches' : '.cache'));
const isWanted =
  caches && path.isAbsolute(caches) && !/^(?:false|0)$/i.test(PYGUARD_CACHE) && !process.argv.includes('--no-cache');
// Only what has run is compiled, so each command keeps code of its own.
const command = /^[a-z]+$/.exec(process.argv[2] ?? '')?.[0] ?? path.basename(__dirname);
const folder = isWanted
  ? path.join(caches, 'pyguard-code', `${command}-${process.version}-${process.arch}`)
  : undefined;

/** Each file ends with its digest, and its entry starts with it: V8 would take code compiled from any text of that length. */
const DIGEST_LENGTH = 64;

const unsaved: { name: string; digest: string; script: vm.Script }[] = [];
let chunks = 0;

function savedCode(name: string, digest: string): Buffer | undefined {
  const file = folder && path.join(folder, name);
  try {
    const entry = file && fs.existsSync(file) ? fs.readFileSync(file) : undefined;
    return entry?.toString('latin1', 0, DIGEST_LENGTH) === digest ? entry.subarray(DIGEST_LENGTH) : undefined;
  } catch {
    return undefined;
  }
}

function load(name: string): unknown {
  const filename = path.join(__dirname, name);
  const source = fs.readFileSync(filename, 'utf8');
  const digest = source.slice(-DIGEST_LENGTH);
  const cachedData = savedCode(name, digest);
  const wrapped = `(function (exports, require, module, __filename, __dirname) {${source}\n})`;
  const script = new vm.Script(wrapped, { filename, cachedData });
  if (!cachedData || script.cachedDataRejected) unsaved.push({ name, digest, script });
  chunks++;
  const loaded = { exports: {} };
  const resolve = (id: string): unknown => (id.startsWith('./') ? load(id.slice(2)) : module.require(id));
  (script.runInThisContext() as (...args: unknown[]) => void)(
    loaded.exports,
    Object.assign(resolve, require),
    loaded,
    filename,
    __dirname,
  );
  return loaded.exports;
}

function save(): void {
  // A run that did little, such as one with --help, would leave little to reuse.
  if (!folder || !unsaved.length || chunks < 4) return;
  const temporary = path.join(folder, `${process.pid}-${Math.random()}.tmp`);
  try {
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    for (const { name, digest, script } of unsaved) {
      fs.writeFileSync(temporary, Buffer.concat([Buffer.from(digest), script.createCachedData()]));
      fs.renameSync(temporary, path.join(folder, name));
    }
  } catch {
    // Without the cache, the next run compiles again.
  }
}

process.on('exit', save);
load('main.js');
