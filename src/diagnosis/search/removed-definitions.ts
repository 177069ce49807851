// Some errors name a module, a name or a parameter. Where one release defines it and the other does not, the files show
// that the error cannot be chance. The kind of error alone shows nothing, since a flaky test can have any.
import { modulesLost } from '../../packaging/python-releases.js';
import { type Missing, missingIn } from '../missing-definition.js';
import {
  bodyOfClass,
  definesMember,
  type Files,
  filesOfModule,
  mentioning,
  parameterNamed,
  signaturesOf,
  sourceOfModule,
  sourcesIn,
} from '../release-text.js';

const AFTER_EVERY_PYTHON = '4';

const ANNOUNCEMENT =
  /^(?:ImportError: (?!cannot import name )|AttributeError: .* removed|\w*(?:Deprecation|Future)\w*Warning: )/;

/** Whether the files of the release that fails differ from those of the one that passes in just what the error names. */
export function filesExplain(error: string, good: Files, bad: Files): boolean {
  if (error.includes('may indicate binary incompatibility')) return bad.some(({ path }) => /\.(?:so|pyd)$/.test(path));
  // Releases word such messages to say what they have removed or are about to. Any other may only have been reworded.
  const phrases = ANNOUNCEMENT.test(error) ? phrasesIn(error) : [];
  if (phrases.some((phrase) => isNew((text) => text.includes(phrase), good, bad))) return true;
  const missing = missingIn(error);
  return missing !== undefined && isMissingOnlyFrom(bad, good, missing);
}

/** Whether the error misses a module that has left the standard library since this Python. */
export function isRemovedFromPython(error: string, earlier: string): boolean {
  const missing = missingIn(error);
  return missing?.kind === 'module' && modulesLost(earlier, AFTER_EVERY_PYTHON).has(missing.module);
}

function isMissingOnlyFrom(bad: Files, good: Files, missing: Missing): boolean {
  const isGone = (find: (files: Files) => Files): boolean => find(good).length > 0 && find(bad).length === 0;
  if (missing.kind === 'module') {
    const statement = new RegExp(String.raw`^ *(?:from|import) ${missing.module.replaceAll('.', '\\.')}\b`, 'm');
    return isGone((files) => filesOfModule(missing.module, files)) || isNew((text) => statement.test(text), good, bad);
  }
  const { name } = missing;
  if (missing.kind === 'name') return isGone((files) => mentioning(name, sourceOfModule(missing.module, files)));
  if (missing.kind === 'member') {
    if (missing.type === 'super') return hasLostMethod(name, good, bad);
    const withClass = (files: Files): Files => sourcesIn(files).filter((file) => bodyOfClass(missing.type, file));
    return (
      isGone((files) => withClass(files).filter((file) => definesMember(name, bodyOfClass(missing.type, file)))) ||
      // A class can inherit it from another one in its file.
      isGone((files) => mentioning(name, withClass(files)))
    );
  }
  const found = (files: Files): string[] =>
    signaturesOf(missing.called, files).flatMap((signature) => parameterNamed(name, signature) ?? []);
  const required = (files: Files): number => found(files).filter((text) => !text.includes('=')).length;
  return missing.kind === 'parameter' ? found(bad).length < found(good).length : required(bad) > required(good);
}

/** The error of `super()` does not name the base class, so it takes a file that has lost the method. */
function hasLostMethod(name: string, good: Files, bad: Files): boolean {
  const defining = (files: Files): string[] =>
    sourcesIn(files).flatMap(({ path, read }) => (read().includes(`def ${name}(`) ? path : []));
  const still = defining(bad);
  return defining(good).some((path) => !still.includes(path));
}

function isNew(matches: (text: string) => boolean, good: Files, bad: Files): boolean {
  const isIn = (files: Files): boolean => sourcesIn(files).some(({ read }) => matches(read()));
  return !isIn(good) && isIn(bad);
}

/** Runs of five words from the start of a message, since its source may break it into lines or fill in names. */
function phrasesIn(error: string): string[] {
  const words = error.split(' ').slice(1, 13);
  return words.slice(0, -4).map((_, start) => words.slice(start, start + 5).join(' '));
}
