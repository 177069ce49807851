import { compare, project, prepare, pyguard, pythonIn, realProject, target, WEB_STACK, writeFiles } from './harness.js';

// The environment of the default check, with its requirements in a list in place of a lock.
const python = ['--python', pythonIn(realProject())];
const folder = project('unlocked', (path) => writeFiles(path, { 'requirements.txt': WEB_STACK.join('\n') }));
prepare(pyguard(folder, 'accept', ...python));

const check = { ...pyguard(folder, 'check', ...python), name: 'pyguard check' };
const hold = { ...pyguard(folder, 'hold', ...python), name: 'pyguard hold' };
const of = compare('Holding unchanged requirements', [check, hold], 25);
target('hold / check', of(hold).ms / of(check).ms, 2);
