// Names what a release has changed, from an error and the files of two releases. Where they leave a doubt, it names nothing.
import { unique, uniqueBy } from '../base/collections.js';
import { type Missing, missingIn } from '../diagnosis/missing-definition.js';
import {
  bodyOfClass,
  codeOf,
  definesMember,
  type Files,
  filesOfModule,
  mentioning,
  moduleOf,
  parameterNamed,
  type Signature,
  signaturesOf,
  sourceOfModule,
  sourcesIn,
} from '../diagnosis/release-text.js';
import type { InterfaceChange } from '../report/finding.js';
import type { TestError } from '../testing/test-run.js';
import type { SourceFile } from '../trials/releases.js';

/** The files of the last release that passes, and of the first one that fails. */
export interface TwoReleases {
  readonly good: Files;
  readonly bad: Files;
  /** The files of each package that the good release requires, and the bad one does not. */
  readonly dropped: ReadonlyMap<string, Files>;
}

/** With `isMember`, it is used through objects, and so not by its whole name. */
export type FoundChange = InterfaceChange & { readonly isMember?: true };

type MissingOf<Kind> = Missing & { readonly kind: Kind };

/** Unless `isOfBadRelease`, the error may be that of a later release. */
export function whatChanged(
  { text, sourceLine = '' }: Pick<TestError, 'text' | 'sourceLine'>,
  releases: TwoReleases,
  isOfBadRelease = false,
): FoundChange | undefined {
  const missing = missingIn(text);
  switch (missing?.kind) {
    case undefined:
      return undefined;
    case 'module':
      return changedModule(missing.module, releases) ?? droppedRequirement(missing.module, releases);
    case 'name':
      return changedModule(`${missing.module}.${missing.name}`, releases, missing) ?? changedName(missing, releases);
    case 'member':
      return removedMember(missing, releases, isOfBadRelease);
    case 'parameter':
    case 'argument':
      return changedParameter(missing, sourceLine, releases);
  }
}

/** Whether the bad release has lost any part of a dotted name. */
export function lacksName(dotted: string, releases: TwoReleases): boolean {
  return dotted.split('.').some((name, index, parts) => {
    const module = parts.slice(0, index).join('.');
    const missing = { kind: 'name', module, name } as const;
    return changedModule(parts.slice(0, index + 1).join('.'), releases) ?? (module && changedName(missing, releases));
  });
}

function changedModule(name: string, { good, bad }: TwoReleases, asName?: MissingOf<'name'>): FoundChange | undefined {
  if (!filesOfModule(name, good).length || filesOfModule(name, bad).length) return undefined;
  // A package can offer a function under the name of the file that it was in.
  if (asName && definedNames(sourceOfModule(name, good)).includes(asName.name)) return undefined;
  const defined = definedNames(sourceOfModule(name, good));
  const lastPart = name.replace(/.*\./, '');
  const [to, ...others] = sourcesIn(bad).filter((file) => {
    const module = moduleOf(file.path);
    if (!module.endsWith(`.${lastPart}`) || filesOfModule(module, good).length) return false;
    return definedNames([file]).filter((other) => defined.includes(other)).length > defined.length / 2;
  });
  return to && !others.length && isPublic(moduleOf(to.path))
    ? { kind: 'module-moved', name, to: moduleOf(to.path) }
    : { kind: 'module-removed', name };
}

function droppedRequirement(module: string, { dropped }: TwoReleases): FoundChange | undefined {
  const [name] = [...dropped].find(([, files]) => filesOfModule(module, files).length) ?? [];
  return name ? { kind: 'requirement-dropped', name } : undefined;
}

function changedName({ module, name }: MissingOf<'name'>, { good, bad }: TwoReleases): FoundChange | undefined {
  const [before, after] = [sourceOfModule(module, good), sourceOfModule(module, bad)];
  const whole = `${module}.${name}`;
  if (!after.length || mentioning(name, after).length || filesOfModule(whole, bad).length) return undefined;
  const homesIn = (files: Files): string[] =>
    mentioning(name, sourcesIn(files)).flatMap((file) =>
      definedNames([file]).includes(name) ? moduleOf(file.path) : [],
    );
  const [oldHomes, newHomes] = [homesIn(good), homesIn(bad)];
  // Behind `import *`, a module has names that its own text does not.
  const hadIt = mentioning(name, before).length > 0 || (importsAll(before) && oldHomes.length > 0);
  if (!hadIt || (importsAll(after) && newHomes.length > 0)) return undefined;

  const [home, ...others] = newHomes;
  // A constant of the same name in another module may hold anything.
  const isCallable = before.some(({ read }) => new RegExp(String.raw`^(?:def|class) ${name}\b`, 'm').test(read()));
  const isSameDefinition = oldHomes.length === 1 && (isCallable || oldHomes[0] === home);
  return home && !others.length && isSameDefinition && isPublic(home)
    ? { kind: 'name-moved', name: whole, to: `${home}.${name}` }
    : { kind: 'name-removed', name: whole };
}

function removedMember(
  { type, name }: MissingOf<'member'>,
  { good, bad }: TwoReleases,
  isOfBadRelease: boolean,
): FoundChange | undefined {
  const defining = (files: Files): Files =>
    mentioning(name, sourcesIn(files)).filter(({ read }) => definesMember(name, read()));
  const owners = defining(good).filter((file) => definesMember(name, bodyOfClass(type, file)));
  const now = sourcesIn(bad).filter((file) => bodyOfClass(type, file));
  // Where the error itself shows that a method is gone, a parameter of its name or another class's method is no doubt.
  const isMethodIn = (file: SourceFile): boolean => bodyOfClass(type, file)?.includes(`def ${name}(`) === true;
  const isShown = isOfBadRelease && owners.every(isMethodIn);
  const isStillIn = (file: SourceFile): boolean =>
    isShown ? isMethodIn(file) : definesMember(name, bodyOfClass(type, file));
  if (!owners[0] || !now.length || now.some(isStillIn)) return undefined;
  // A definition in a new place may be that of a base class.
  const places = new Set(defining(good).map(({ path }) => path));
  if (!isShown && defining(bad).some(({ path }) => !places.has(path))) return undefined;
  const isAmbiguous = owners.length > 1 || !isPublic(moduleOf(owners[0].path));
  const prefix = isAmbiguous ? '' : `${moduleOf(owners[0].path)}.`;
  return { kind: 'name-removed', name: `${prefix}${type}.${name}`, isMember: true };
}

function changedParameter(
  { kind, type, called, name }: MissingOf<'parameter' | 'argument'>,
  sourceLine: string,
  { good, bad }: TwoReleases,
): FoundChange | undefined {
  // The last definition is the real one, and those before it are overloads.
  const lastOfEach = (files: Files): Signature[] =>
    uniqueBy(signaturesOf(called, files).toReversed(), (item) => `${item.path} ${item.type ?? ''}`);
  const [before, after] = [lastOfEach(good), lastOfEach(bad)];
  const isRequired = (item: Signature): boolean => parameterNamed(name, item)?.includes('=') === false;
  const hasChanged = (old: Signature, now: Signature): boolean =>
    kind === 'argument'
      ? isRequired(now) && !isRequired(old)
      : parameterNamed(name, old) !== undefined && !parameterNamed(name, now) && !now.parameters.includes('**');
  const changed = after.filter((now) => {
    const ofType = before.filter((old) => old.type === now.type);
    const old = ofType.find(({ path }) => path === now.path) ?? (ofType.length === 1 ? ofType[0] : undefined);
    return old && hasChanged(old, now) && (!type || now.type === type);
  });
  const isInLine = (item: Signature): boolean => item.type !== undefined && sourceLine.includes(`${item.type}(`);
  const [of, ...others] = unique(
    (changed.some(isInLine) ? changed.filter(isInLine) : changed).map((item) => calledAs(called, item)),
  );
  if (!of || others.length) return undefined;
  return { kind: kind === 'argument' ? 'parameter-required' : 'parameter-removed', name, of };
}

function calledAs(called: string, { path, type }: Signature): string {
  if (type) return called === '__init__' ? type : `${type}.${called}`;
  return isPublic(moduleOf(path)) ? `${moduleOf(path)}.${called}` : called;
}

const isPublic = (module: string): boolean => !/(?:^|\.)(?:_|tests?\b)/.test(module);

const importsAll = (files: Files): boolean => files.some(({ read }) => read().includes('import *'));

/** The functions, classes and constants at the top level. */
function definedNames(files: Files): string[] {
  const definition = /^(?:(?:async )?def (\w+)|class (\w+)|([A-Za-z]\w*)(?::[^=\n]{1,200})? = )/gm;
  return unique(
    files.flatMap((file) => [...codeOf(file).matchAll(definition)].map(([, a, b, c]) => a ?? b ?? c ?? '')),
  );
}
