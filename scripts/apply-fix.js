// Carries out the fix of a report as a reader would: by its words, and with nothing that the words do not say.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** @typedef {{ commands: string[], installArguments: string[], python?: string }} Steps What is left to do once the files are edited. */

/** A requirement as a file may spell it: in any case, with any separator in its name, and with spaces. */
function spelled(/** @type {string} */ requirement) {
  const [, name = '', extras = '', range = ''] = /^([\w.-]+)(\[.*?\])?(.*)$/.exec(requirement) ?? [];
  const loose = (/** @type {string} */ text) => [...text].map((letter) => letter.replace(/\W/, '\\$&')).join(' *');
  const start = `(?<=^ *(?:- )?|["'])${name.replaceAll('-', '[-_.]')}${loose(extras)}`;
  return new RegExp(`${start} *${loose(range)}(?= *(?:$|["';#]))`, 'gim');
}

/** @type {(path: string, change: (text: string) => string) => void} */
function edit(path, change) {
  const text = readFileSync(path, 'utf8');
  if (change(text) === text) throw new Error(`The fix does not apply to ${path}.`);
  writeFileSync(path, change(text));
}

/** @type {(text: string, pin: string, beside: string | undefined) => string} */
function withAdded(text, pin, beside) {
  if (beside === '`dependencies`') return text.replace(/^dependencies:\n( *)/m, `$&- ${pin}\n$1`);
  if (beside?.startsWith('`[')) return `${text}\n${beside.slice(1, -1)}\n${pin}\n`;
  if (!beside) return `${text}\n${pin}\n`;
  const neighbour = new RegExp(`(["'])${beside.replaceAll('-', '[-_.]')}(?![\\w-])`, 'gi');
  return text.replace(neighbour, `$1${pin}$1, $&`);
}

/** @type {(folder: string, fix: string) => Steps} */
export function applyFix(folder, fix) {
  const changes = [...fix.matchAll(/`([^`]+)` to `([^`]+)` in `([^`]+)`/g)];
  for (const [, from = '', to = '', file = ''] of changes) {
    edit(join(folder, file), (text) =>
      text.replace(/ (?:install|run) |^uvx /.test(from) ? from : spelled(from), () => to),
    );
  }
  const ranges = [...fix.matchAll(/the range of (\S+) to `([^`]+)` in `([^`]+)`/g)];
  for (const [, name = '', range = '', file = ''] of ranges) {
    edit(join(folder, file), (text) => text.replace(new RegExp(`^(${name} *= *)"[^"]*"`, 'im'), `$1"${range}"`));
  }
  const additions = [...fix.matchAll(/Add `([^`]+)` to `([^`]+)`(?:, (?:beside|under) ([\w-]+|`[^`]+`))?/g)];
  for (const [, pin = '', file = '', beside] of additions) {
    edit(join(folder, file), (text) => withAdded(text, pin, beside));
  }
  const ofHooks = [...fix.matchAll(/In `([^`]+)`, add `([^`]+)` to `additional_dependencies`/g)];
  for (const [, file = '', pin = ''] of ofHooks) {
    edit(join(folder, file), (text) => text.replace('additional_dependencies: [', `$&"${pin}", `));
  }
  const commands = [...fix.matchAll(/\brun `([^`]+)`/gi)].map(([, command = '']) => command);
  const installArguments = [...fix.matchAll(/Add `([^`]+)` to the command that installs/g)].map(([, pin = '']) => pin);
  const [, buildPin, buildFile] = /Put `([^`]+)` into `([^`]+)`, and install with `--build-constraint/.exec(fix) ?? [];
  if (buildPin && buildFile) {
    writeFileSync(join(folder, buildFile), buildPin);
    installArguments.push('--build-constraint', buildFile);
  }
  const [, python] = /^Set `python-version: '([\d.]+)'`/.exec(fix) ?? [];
  if (!python && ![changes, ranges, additions, ofHooks, commands, installArguments].some(({ length }) => length)) {
    throw new Error(`The fix cannot be followed: ${fix}`);
  }
  return { commands, installArguments, python };
}
