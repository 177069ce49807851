// What the message of an error says is not there.

export type Missing =
  | { readonly kind: 'module'; readonly module: string }
  | { readonly kind: 'name'; readonly module: string; readonly name: string }
  | { readonly kind: 'member'; readonly type: string; readonly name: string }
  /** Python names the class of a method only from 3.10 on. */
  | { readonly kind: 'parameter' | 'argument'; readonly type?: string; readonly called: string; readonly name: string };

const MISSING_MODULE = /No module named '([\w.]+)'/;
const MISSING_IMPORT = /cannot import name '(?<name>\w+)' from '(?<module>[\w.]+)'/;
const MISSING_IN_MODULE = /module '(?<module>[\w.]+)' has no attribute '(?<name>\w+)'/;
const MISSING_IN_CLASS = /(?:type object '(\w+)'|'(\w+)' object) has no attribute '(\w+)'/;
const WRONG_CALL =
  /\b(?:(\w{1,100})\.)?(\w{1,100})\(\) (got an unexpected keyword|missing \d+ required [\w-]+) arguments?:? '(\w+)'/;

export function missingIn(error: string): Missing | undefined {
  const [, missingModule] = MISSING_MODULE.exec(error) ?? [];
  if (missingModule) return { kind: 'module', module: missingModule };

  const { module, name } = (MISSING_IMPORT.exec(error) ?? MISSING_IN_MODULE.exec(error))?.groups ?? {};
  if (module && name) return { kind: 'name', module, name };

  const [, ofType, ofInstance = '', member] = MISSING_IN_CLASS.exec(error) ?? [];
  if (member) return { kind: 'member', type: ofType ?? ofInstance, name: member };

  const [, type, called, complaint = '', parameter = ''] = WRONG_CALL.exec(error) ?? [];
  if (!called) return undefined;
  return { kind: complaint.startsWith('got') ? 'parameter' : 'argument', type, called, name: parameter };
}
