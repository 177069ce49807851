import { keysOfBoth } from '../../base/collections.js';
import { formatCodeList } from '../../base/text.js';
import type { FileEntry, Snapshot, StartupHook } from '../../baseline/snapshot-schema.js';
import { finding, type Finding } from '../../report/finding.js';

export function compareHooks(old: readonly StartupHook[], now: readonly StartupHook[]): Finding[] {
  // The name of a .pth file often contains its package's version, so a hook is known by its code.
  const identity = ({ file, digest }: StartupHook): string => digest ?? file;
  const known = new Set(old.map(identity));
  const files = new Set(now.filter((hook) => !known.has(identity(hook))).map(({ file }) => file));
  return [...files].map((file) =>
    finding('startup-hook-added', file, `\`${file}\` has new code that runs at every start of Python.`, {
      reason: 'new code that runs at every start of Python',
      fix: `Read \`${file}\` in the environment, and uninstall the package that brought it unless you trust it.`,
    }),
  );
}

export function compareImportPath(old: readonly string[], now: readonly string[]): Finding[] {
  const change = (subject: string, reason: string, details: Partial<Finding> = {}): Finding =>
    finding('import-path-changed', subject, `\`${subject}\` ${reason}.`, {
      reason,
      fix: 'Look at `PYTHONPATH` and at the `.pth` files of the environment.',
      ...details,
    });
  const changes = [
    ...now.filter((path) => !old.includes(path)).map((path) => change(path, 'is new on the import path')),
    ...old.filter((path) => !now.includes(path)).map((path) => change(path, 'is no longer on the import path')),
  ];
  const before = old.join(', ');
  const after = now.join(', ');
  return changes.length || before === after ? changes : [change('sys.path', 'has another order', { before, after })];
}

const FORMERLY_SECRET = /secret|token|passw|credential|private|auth|cookie|session|signature|webhook|keys?(?:_|$)/i;

export function compareVariables(old: Snapshot['variables'], now: Snapshot['variables']): Finding[] {
  const show = (value: string | true | undefined): string => {
    if (value === undefined) return '(unset)';
    return value === true ? '(set)' : value || '(empty)';
  };
  // An earlier release took more names for secrets, and recorded them only as set.
  const wasMasked = (name: string): boolean =>
    old[name] === true && typeof now[name] === 'string' && FORMERLY_SECRET.test(name);
  return keysOfBoth(old, now)
    .filter((name) => old[name] !== now[name] && !wasMasked(name))
    .map((name) => {
      const before = show(old[name]);
      const after = show(now[name]);
      const fix = `${old[name] === undefined ? 'Unset' : 'Set'} \`${name}\` in this job, as it was for the baseline.`;
      const message = `The environment variable \`${name}\` went from \`${before}\` to \`${after}\`.`;
      return finding('variable-changed', name, message, { before, after, reason: 'a watched variable', fix });
    });
}

export function compareFiles(old: Snapshot['files'], now: Snapshot['files']): Finding[] {
  return keysOfBoth(old, now).flatMap((file) => {
    const before = old[file];
    const after = now[file];
    const only = (verb: string, keys: readonly string[] = [], others: readonly string[] = []): string[] => {
      const known = new Set(others);
      const own = keys.filter((key) => !known.has(key));
      return own.length ? [`${verb} ${formatCodeList(own)}`] : [];
    };
    const keys = [...only('gained', after?.keys, before?.keys), ...only('lost', before?.keys, after?.keys)];
    if (before && after && before.digest === after.digest && !keys.length) return [];
    const reason = describeFileChange(before, after, keys);
    const details = { reason, fix: `Undo the change to \`${file}\`.`, location: after && { file } };
    return [finding('file-changed', file, `\`${file}\` ${reason}.`, details)];
  });
}

function describeFileChange(
  before: FileEntry | undefined,
  after: FileEntry | undefined,
  keyChanges: readonly string[],
): string {
  if (!before) return 'is new';
  if (!after) return 'is gone';
  return keyChanges.join(', and ') || 'has other content';
}
