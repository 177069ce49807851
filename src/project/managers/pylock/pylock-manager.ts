import type { PackageManager } from '../../package-manager.js';
import { readPylock } from './pylock-lock.js';

/** The standard lock of PEP 751, which several tools write. */
export const pylockManager = {
  name: 'pylock',
  lock: { hasName: (name) => /^pylock(?:\.[^.]+)?\.toml$/.test(name), header: /^created-by = /m, read: readPylock },
} satisfies PackageManager;
