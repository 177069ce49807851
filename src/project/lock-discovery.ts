import { MANAGERS } from './manager-table.js';
import type { LockFormat, PackageManager } from './package-manager.js';

type LockingManager = PackageManager & { readonly lock: LockFormat };

/** The managers that have a lock, in the order of preference. */
export const LOCKING_MANAGERS = MANAGERS.filter((manager): manager is LockingManager => manager.lock !== undefined);

export function managerByLockName(name: string): LockingManager | undefined {
  return LOCKING_MANAGERS.find(({ lock }) => lock.hasName(name));
}

export function managerByLockContent(text: string): LockingManager | undefined {
  const head = text.slice(0, 4000);
  return LOCKING_MANAGERS.find(({ lock }) => lock.header.test(head));
}

/** Whether a file is one that `advance` can have written, together with the locks that have these names. */
export function isRefreshable(name: string, text: string, others: readonly string[]): boolean {
  if (!/\.(?:lock|txt|pip)$|^pylock\..*toml$/.test(name)) return false;
  if (managerByLockContent(text)?.lock.isRefreshable?.(text)) return true;
  return name.endsWith('.txt') && others.some((other) => managerByLockName(other)?.lock.isExport?.(text));
}
