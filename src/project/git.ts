import { statSync } from 'node:fs';
import { join } from 'node:path';
import { unique } from '../base/collections.js';
import { type ProcessOptions, runProcess } from '../io/process.js';

/** What git prints, or undefined when it fails or is not there. */
async function git(args: readonly string[], options: ProcessOptions): Promise<string | undefined> {
  const { status, stdout } = await runProcess(['git', '--no-optional-locks', '--literal-pathspecs', ...args], options);
  return status === 0 ? stdout : undefined;
}

/** Why git will not read this checkout, with the advice. A container job often runs as another user than its owner. */
export async function gitRefusal(options: ProcessOptions): Promise<string | undefined> {
  const { stderr } = await runProcess(['git', 'rev-parse', '--git-dir'], options);
  // The name of the setting is the same in every language of git's messages.
  return stderr.includes('safe.directory')
    ? 'git refuses this checkout, since it belongs to another user. Run `git config --global --add safe.directory "$PWD"` at its root first'
    : undefined;
}

export interface Commit {
  readonly id: string;
  readonly parents: readonly string[];
}

/** The checked-out commit and the few before it. The raw format names parents that a shallow clone does not have. */
export async function recentCommits(options: ProcessOptions): Promise<Commit[]> {
  const log = await git(
    [
      'log',
      '-10',
      '--first-parent',
      '--format=raw',
      '--no-abbrev',
      '--no-show-signature',
      '--no-color',
      '--no-decorate',
    ],
    options,
  );
  return [...(log ?? '').matchAll(/^commit (\w+).*\ntree \w+\n((?:parent \w+\n)*)/gm)].map(
    ([, id = '', parents = '']) => ({ id, parents: parents.match(/\b[\da-f]{40,}/g) ?? [] }),
  );
}

export async function originUrl(options: ProcessOptions): Promise<string | undefined> {
  return (await git(['config', '--get', 'remote.origin.url'], options))?.trim();
}

/** The commit that a revision such as `HEAD~3` or a tag names, with its time in ISO 8601. */
export async function findCommit(
  revision: string,
  options: ProcessOptions,
): Promise<{ commit: string; time: string } | undefined> {
  const line = await git(
    ['log', '-1', '--no-show-signature', '--format=%H %cI', '--end-of-options', revision, '--'],
    options,
  );
  const [commit, time] = line?.trim().split(' ') ?? [];
  return commit && time ? { commit, time } : undefined;
}

/** A file's text at a commit. The path is relative to the working folder. */
export async function fileAt(commit: string, path: string, options: ProcessOptions): Promise<string | undefined> {
  return (await git(['cat-file', 'blob', `${commit}:./${path}`], options))?.replace(/^\uFEFF/, '');
}

/** When a file last changed. In a shallow clone it may be `hidden`: it then changed at that time or earlier. */
export async function lastChange(
  file: string,
  options: ProcessOptions,
  now: Date,
): Promise<{ time: number; hidden: boolean } | undefined> {
  const [log, changed, shallow] = await Promise.all([
    git(['log', '-1', '--no-show-signature', '--format=%ct %P', '--', file], options),
    git(['status', '--porcelain', '--', file], options),
    git(['rev-parse', '--is-shallow-repository'], options),
  ]);
  const [seconds, parent] = log?.trim().split(' ') ?? [];
  if (!seconds) return undefined;
  if (changed) return { time: now.getTime(), hidden: false };
  return { time: Number(seconds) * 1000, hidden: !parent && shallow?.trim() === 'true' };
}

/** A commit that changed a file, with the file's text on both sides of it. */
export interface Revision {
  readonly commit: string;
  readonly date: string;
  readonly title: string;
  readonly before?: string;
  readonly after?: string;
}

/** The commits that changed a file, newest first and across renames. */
export async function fileHistory(
  file: string,
  options: ProcessOptions,
): Promise<{ revisions: Revision[]; shallow: boolean } | undefined> {
  const flags = [
    '--follow',
    '--raw',
    '--no-abbrev',
    '--no-show-signature',
    '--no-color',
    '--date=short',
    '--format=%x00%H %cd %s',
  ];
  const [log, shallow] = await Promise.all([
    git(['log', ...flags, '--', file], options),
    git(['rev-parse', '--is-shallow-repository'], options),
  ]);
  if (log === undefined) return undefined;
  const entries = [...log.matchAll(/\0(\w+) (\S+) ?(.*)\n+:\d+ \d+ (\w+) (\w+)/g)];
  const ids = unique(entries.flatMap((entry) => entry.slice(4, 6))).filter((id) => /[^0]/.test(id));
  const contents = await git(['cat-file', '--batch=\u001E%(objectname)'], {
    ...options,
    input: ids.map((id) => `${id}\n`).join(''),
  });
  const blobs = new Map(
    contents
      ?.split('\u001E')
      .map((blob) => [blob.slice(0, blob.indexOf('\n')), blob.slice(blob.indexOf('\n') + 1).replace(/^\uFEFF/, '')]),
  );
  return {
    revisions: entries.map(([, commit = '', date = '', title = '', old = '', now = '']) => ({
      commit,
      date,
      title,
      before: blobs.get(old),
      after: blobs.get(now),
    })),
    shallow: shallow?.trim() === 'true',
  };
}

/** The paths of all files that git tracks, from the working folder. None where there is no git. */
export async function trackedFiles(options: ProcessOptions): Promise<Set<string>> {
  return new Set((await git(['ls-files', '-z'], options))?.split('\0'));
}

/** The time of the commit that last changed a file, provided that no tracked file has changed since. */
export async function unchangedSince(file: string, options: ProcessOptions): Promise<Date | undefined> {
  const log = await git(['log', '-1', '--no-show-signature', '--format=%H %cI %P', '--', file], options);
  const [commit, time, parent] = log?.trim().split(' ') ?? [];
  // In a shallow clone, the first commit seems to have added every file.
  const isCut = !parent && (await git(['rev-parse', '--is-shallow-repository'], options))?.trim() !== 'false';
  if (!commit || !time || isCut) return undefined;
  const [differing, untracked] = await Promise.all([
    git(['diff', '--name-only', commit, '--'], options),
    git(['ls-files', '--others', '--exclude-standard'], options),
  ]);
  const hasNewSource = untracked?.split('\n').some((path) => path.endsWith('.py'));
  return differing === '' && !hasNewSource ? new Date(time) : undefined;
}

/** The tracked files that differ from the index and were written after a time, from the working folder. */
export async function writtenSince(
  time: number,
  options: ProcessOptions & { readonly cwd: string },
): Promise<string[]> {
  const paths = (await git(['diff', '--name-only', '--relative', '-z'], options))?.split('\0').filter(Boolean) ?? [];
  return paths.filter((path) => (statSync(join(options.cwd, path), { throwIfNoEntry: false })?.mtimeMs ?? 0) >= time);
}

/** Those of these files that git ignores and does not track. */
export async function ignoredFiles(files: readonly string[], options: ProcessOptions): Promise<string[]> {
  const { stdout } = await runProcess(['git', 'check-ignore', '-z', '--stdin'], {
    ...options,
    input: files.join('\0'),
  });
  return stdout.split('\0').filter(Boolean);
}

/** The branch that the remote calls its own, or else a local one of a usual name, or else the current one. */
export async function defaultBranch(options: ProcessOptions): Promise<string | undefined> {
  const ask = async (...args: string[]): Promise<string[]> =>
    (await git(args, options))?.split('\n').filter(Boolean) ?? [];
  const [remote] = await ask('symbolic-ref', '--short', 'refs/remotes/origin/HEAD');
  const [current] = await ask('symbolic-ref', '--short', 'HEAD');
  const usual = await ask('for-each-ref', '--format=%(refname:short)', 'refs/heads/main', 'refs/heads/master');
  return remote?.replace(/^origin\//, '') ?? [current, ...usual].find((name) => usual.includes(name ?? '')) ?? current;
}

/** The newest commit before a time that leads to the checked-out one. A shallow clone may have none. */
export async function commitBefore(time: string, options: ProcessOptions): Promise<string | undefined> {
  return (await git(['rev-list', '-1', `--before=${time}`, 'HEAD', '--'], options))?.trim() || undefined;
}
