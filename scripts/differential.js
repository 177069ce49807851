// What a command has done, in a form in which a run with PyGuard can be compared with one without.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';

/** A test's line in the output of `pytest -rA`, and in that of `unittest -v` or Django's `-v 2`. */
const OUTCOME =
  /^(?:PASSED|FAILED|ERROR|XFAIL|XPASS) \S+|^SKIPPED \[\d+\] \S+|^\w+ \(.*\) \.\.\. (?:ok|FAIL|ERROR|skipped)/gm;
/** The counts with which those frameworks end, for a run that does not name each test. */
const COUNTS =
  /\b\d+ (?:passed|failed|skipped|xfailed|xpassed|errors?)\b(?=.* in \d)|^Ran \d+ tests?|^(?:OK|FAILED)(?: \(.*\))?$|^Total tests: .*/gm;

/** Bytecode and caches depend on the clock, and PyGuard's own files are what the user has asked for. */
const LEFT_OUT = /^(?:\.git|\.pyguard|__pycache__|\.hypothesis|\.\w+_cache|\.cache)$/;

/**
 * @typedef {{ passed: boolean, outcomes: string[], packages: string[], files: Record<string, string> }} Effects
 * @type {(folder: string, result: { passed: boolean, output: string }, volatile?: RegExp) => Effects}
 * Of the files that match `volatile`, such as reports with times in them, only the name counts.
 */
export function effectsOf(folder, { passed, output }, volatile = /$^/) {
  // PyGuard's log hides the query and the password of each URL, also in a test's id.
  const text = output.replace(/^(\w+ \S+?)\[.*:\/\/.*/gm, '$1[URL]');
  /** @type {Effects} */
  const effects = {
    passed,
    outcomes: [OUTCOME, COUNTS].flatMap((pattern) => text.match(pattern) ?? []).sort(),
    packages: [],
    files: {},
  };
  /** @type {(parent: string, isInEnvironment: boolean) => void} */
  function visit(parent, isInEnvironment) {
    const entries = readdirSync(parent, { withFileTypes: true }).filter(({ name }) => !LEFT_OUT.test(name));
    const isEnvironment = isInEnvironment || entries.some(({ name }) => name === 'pyvenv.cfg');
    for (const entry of entries) {
      const path = join(parent, entry.name);
      // coverage gives the data of each process a random name.
      const name = relative(folder, path).replace(/(?<=\.coverage)\..*/, '.*');
      if (entry.name.endsWith('.dist-info') && isEnvironment) effects.packages.push(name);
      else if (entry.isDirectory() && !parent.endsWith('site-packages')) visit(path, isEnvironment);
      else if (entry.isFile() && !isEnvironment) {
        effects.files[name] = volatile.test(name) ? '' : createHash('sha256').update(readFileSync(path)).digest('hex');
      }
    }
  }
  visit(folder, false);
  return effects;
}
