/** The first part of a dotted import name. */
export function topLevel(module: string): string {
  return module.replace(/\..*/, '');
}

export function isWithin(module: string, parent: string): boolean {
  return module === parent || module.startsWith(`${parent}.`);
}
