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
const folder = isWanted
  ? path.join(caches, 'pyguard-code', `${path.basename(__dirname)}-${process.version}-${process.arch}`)
  : undefined;

const unsaved: { name: string; source: Buffer; script: vm.Script }[] = [];
let chunks = 0;

/** An entry starts with its own source, since V8 would take code that was compiled from any text of that length. */
function savedCode(name: string, source: Buffer): Buffer | undefined {
  const file = folder && path.join(folder, name);
  try {
    const entry = file && fs.existsSync(file) ? fs.readFileSync(file) : undefined;
    return entry?.subarray(0, source.length).equals(source) ? entry.subarray(source.length) : undefined;
  } catch {
    return undefined;
  }
}

function load(name: string): unknown {
  const filename = path.join(__dirname, name);
  const source = fs.readFileSync(filename);
  const cachedData = savedCode(name, source);
  const wrapped = `(function (exports, require, module, __filename, __dirname) {${source.toString('latin1')}\n})`;
  const script = new vm.Script(wrapped, { filename, cachedData });
  if (!cachedData || script.cachedDataRejected) unsaved.push({ name, source, script });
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
  // Only what has run is compiled, so a run that did little, such as --help, would leave little to reuse.
  if (!folder || !unsaved.length || chunks < 4) return;
  const temporary = path.join(folder, `${process.pid}-${Math.random()}.tmp`);
  try {
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    for (const { name, source, script } of unsaved) {
      fs.writeFileSync(temporary, Buffer.concat([source, script.createCachedData()]));
      fs.renameSync(temporary, path.join(folder, name));
    }
  } catch {
    // Without the cache, the next run compiles again.
  }
}

process.on('exit', save);
load('main.js');
