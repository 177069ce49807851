// Some errors name a module, a name or a parameter. Where one release defines it and the other does not, the files show
// that the error cannot be chance. The kind of error alone shows nothing, since a flaky test can have any.
import type { SourceFile } from '../../trials/releases.js';

type Files = readonly SourceFile[];

const MISSING_MODULE = /No module named '([\w.]+)'/;
const MISSING_IMPORT = /cannot import name '(?<name>\w+)' from '(?<module>[\w.]+)'/;
const MISSING_IN_MODULE = /module '(?<module>[\w.]+)' has no attribute '(?<name>\w+)'/;
const MISSING_IN_CLASS = /(?:type object '(\w+)'|'(\w+)' object) has no attribute '(\w+)'/;
const ANNOUNCEMENT =
  /^(?:ImportError: (?!cannot import name )|AttributeError: .* removed|\w*(?:Deprecation|Future)\w*Warning: )/;
const WRONG_CALL = /\b(\w{1,100})\(\) (got an unexpected keyword|missing \d+ required [\w-]+) arguments?:? '(\w+)'/;
/** A docstring or a comment often tells of a name that is gone. */
const DOCUMENTATION = /"""[^]*?"""|#.*/g;

/** Whether the files of the release that fails differ from those of the one that passes in just what the error names. */
export function filesExplain(error: string, good: Files, bad: Files): boolean {
  const isGone = (count: (files: Files) => number): boolean => count(good) > 0 && count(bad) === 0;
  const isNew = (matches: (text: string) => boolean): boolean => {
    const [before, after] = [good, bad].map((files) => sourcesIn(files).some(({ read }) => matches(read())));
    return !before && after === true;
  };

  const [, missingModule] = MISSING_MODULE.exec(error) ?? [];
  if (missingModule) {
    const statement = new RegExp(String.raw`^ *(?:from|import) ${missingModule.replaceAll('.', '\\.')}\b`, 'm');
    return (
      isGone((files) => filesOfModule(missingModule, files, /^[./]/).length) || isNew((text) => statement.test(text))
    );
  }
  if (error.includes('may indicate binary incompatibility')) return bad.some(({ path }) => /\.(?:so|pyd)$/.test(path));
  // Releases word such messages to say what they have removed or are about to. Any other may only have been reworded.
  const phrases = ANNOUNCEMENT.test(error) ? phrasesIn(error) : [];
  if (phrases.some((phrase) => isNew((text) => text.includes(phrase)))) return true;

  const { module, name: missingName } = (MISSING_IMPORT.exec(error) ?? MISSING_IN_MODULE.exec(error))?.groups ?? {};
  if (module && missingName) {
    return isGone((files) => mentioning(missingName, filesOfModule(module, files, /^(?:\/__init__)?\.py$/)));
  }

  const [, type, instance, attribute] = MISSING_IN_CLASS.exec(error) ?? [];
  if (instance === 'super') {
    // The error does not name the base class, so it takes a file that has lost the method.
    const defines = ({ read }: SourceFile): boolean => read().includes(`def ${attribute ?? ''}(`);
    const still = sourcesIn(bad).filter(defines);
    return sourcesIn(good).some((file) => defines(file) && !still.some(({ path }) => path === file.path));
  }
  if (attribute) {
    const body = new RegExp(String.raw`^class ${type ?? instance ?? ''}\b.*\n(?:(?:[ \t)].*)?\r?\n)*`, 'm');
    const definition = new RegExp(
      String.raw`(?:def ${attribute}\(|(?:^ +|self\.)${attribute}(?::[^=\n]*)? *=[^=])`,
      'm',
    );
    const withClass = (files: Files): Files => sourcesIn(files).filter(({ read }) => body.test(`${read()}\n`));
    const defining = (files: Files): number =>
      withClass(files).filter(({ read }) => definition.test(body.exec(`${read()}\n`)?.[0] ?? '')).length;
    // A class can inherit it from another one in its file.
    return isGone(defining) || isGone((files) => mentioning(attribute, withClass(files)));
  }

  const [, called, complaint = '', parameter = ''] = WRONG_CALL.exec(error) ?? [];
  if (!called) return false;
  const [before, after] = [good, bad].map((files) => parametersNamed(parameter, called, files)) as [string[], string[]];
  const required = (found: readonly string[]): number => found.filter((text) => !text.includes('=')).length;
  return complaint.startsWith('got') ? after.length < before.length : required(after) > required(before);
}

/** Runs of five words from the start of a message, since its source may break it into lines or fill in names. */
function phrasesIn(error: string): string[] {
  const words = error.split(' ').slice(1, 13);
  return words.slice(0, -4).map((_, start) => words.slice(start, start + 5).join(' '));
}

/** `ending` is matched against what follows the module's own path. */
function filesOfModule(module: string, files: Files, ending: RegExp): Files {
  const start = module.replaceAll('.', '/');
  return files.filter(({ path }) => path.startsWith(start) && ending.test(path.slice(start.length)));
}

const sourcesIn = (files: Files): Files => files.filter(({ path }) => path.endsWith('.py'));

function mentioning(name: string, files: Files): number {
  // The name after another module's dot is no definition.
  const word = new RegExp(String.raw`(?:(?<![.\w])|\b(?:self|cls)\.)${name}\b`);
  return files.filter(({ read }) => word.test(read().replace(DOCUMENTATION, ''))).length;
}

/** That parameter, with its annotation and its default, in each function of this name. */
function parametersNamed(parameter: string, called: string, files: Files): string[] {
  const signature = new RegExp(String.raw`def ${called}\(([^]{0,5000}?)\)(?: *->[^:\n]{0,200})?:`, 'g');
  const own = new RegExp(String.raw`(?:^|[\s,])${parameter}\b[^,]{0,200}`);
  return sourcesIn(files).flatMap(({ read }) =>
    [...read().matchAll(signature)].flatMap(
      ([, list = '']) => own.exec(list.replace(/\[[^=]{0,200}\]/g, ''))?.[0] ?? [],
    ),
  );
}
