import { dictionary, type Dictionary } from '../base/collections.js';

/** The first part of a dotted import name. */
export function topLevel(module: string): string {
  return module.replace(/\..*/, '');
}

export function isWithin(module: string, parent: string): boolean {
  return module === parent || module.startsWith(`${parent}.`);
}

/** Modules that a package has taken away with it, or dropped in a later release. */
export const FORMER_MODULES: Dictionary<readonly string[]> = dictionary([
  ['setuptools', ['pkg_resources', 'distutils']],
]);

/** The start of an error that a changed interface causes every time, and that neither chance nor settings do. */
export const INTERFACE_ERROR =
  /^(?:Import|ModuleNotFound|Attribute|Type|Name|Syntax)Error\b|binary incompatibility|^\w*(?:Deprecation|Future)Warning/;
