import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { scratch } from './folder.js';
import { cleanVariables } from './workspace.js';

/** The bare repository behind a stand-in for a code host. */
export class GitRemote {
  readonly folder = scratch('remote-');
  private readonly variables = {
    ...cleanVariables(this.folder),
    GIT_DIR: this.folder,
    GIT_INDEX_FILE: join(this.folder, 'index'),
  };

  constructor() {
    this.git(['init', '--quiet', '--bare', '--initial-branch', 'main']);
  }

  git = (args, input = '') =>
    execFileSync('git', args, { env: this.variables, input, encoding: 'utf8', stdio: 'pipe' });
  lines = (...args) => this.git(args).split('\n').filter(Boolean);
  head = (branch) =>
    this.branches().includes(branch) ? this.lines('rev-parse', `refs/heads/${branch}`)[0] : undefined;
  branches = () => this.lines('for-each-ref', '--format=%(refname:short)');

  kindOf = (revision, path) => this.lines('ls-tree', revision, '--', path)[0]?.split(/\s/)[1];
  read = (revision, path) =>
    this.kindOf(revision, path) === 'blob' ? this.git(['cat-file', 'blob', `${revision}:${path}`]) : undefined;

  /** As "Update branch" does, or with `squash` as the button that merges does. */
  merge(from, into, { squash = false } = {}) {
    const changed = this.compare(into, from).paths.map((path) => [path, this.read(from, path)]);
    const parents = (squash ? [into] : [into, from]).flatMap((branch) => ['-p', this.head(branch)]);
    const commit = this.git(
      ['commit-tree', this.writeTree(into, Object.fromEntries(changed)), ...parents],
      `Merge ${from}`,
    );
    this.git(['update-ref', `refs/heads/${into}`, commit.trim()]);
  }

  /** A tree that has these files on top of another tree or commit. One without a text is removed. */
  writeTree(base, files) {
    this.git(['read-tree', base]);
    for (const [path, text] of Object.entries(files)) {
      const entry =
        text === undefined
          ? `0 ${'0'.repeat(40)}`
          : `100644 ${this.git(['hash-object', '-w', '--stdin'], text).trim()}`;
      this.git(['update-index', '--index-info'], `${entry}\t${path}\n`);
    }
    return this.git(['write-tree']).trim();
  }

  writeCommit = (tree, parent, message) => this.git(['commit-tree', tree, '-p', parent], message).trim();

  commit(branch, parent, files, message) {
    this.git(['update-ref', `refs/heads/${branch}`, this.writeCommit(this.writeTree(parent, files), parent, message)]);
    return this.head(branch);
  }

  /** What `to` has that `from` has not, as both hosts compare them. */
  compare(from, to) {
    return {
      mergeBase: this.lines('merge-base', from, to)[0],
      commits: this.lines('rev-list', '--reverse', `${from}..${to}`).map((id) => ({
        id,
        message: this.git(['log', '-1', '--format=%B', id]).trimEnd(),
      })),
      paths: this.lines('diff', '--name-only', `${from}...${to}`),
    };
  }

  /** Commits the workspace, and makes that commit the head of `main`. */
  async push(workspace) {
    await workspace.commit();
    await workspace.must(['git', 'push', '--quiet', '--force', this.folder, 'HEAD:refs/heads/main']);
    return this.head('main');
  }
}
