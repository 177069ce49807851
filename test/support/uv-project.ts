import { tool } from '../../scripts/tools.js';
import { splitWords } from '../../src/io/shell-words.js';
import { PackageIndex } from './package-index.js';
import { pathWith } from './upstream.js';
import { Workspace } from './workspace.js';

const RELEASES = [
  'top 1.0 leaf<2',
  'leaf 1.0',
  'leaf 2.0',
  'other 1.0',
  'tool 1.0',
  'model 1.0',
  'model 2.0 core',
  'core 1.0',
  { name: 'rich', version: '1.0', requires: ['other; extra == "x"'] },
];

export const pyproject = (dependencies, rest = '') =>
  `[project]\nname = "app"\nversion = "1"\nrequires-python = ">=3.9"\ndependencies = ${JSON.stringify(dependencies)}\n${rest}\n`;

/** A project on a loopback index, with the real uv at hand. */
export async function uvProject(files) {
  const index = (await new PackageIndex().start()).release(RELEASES);
  const workspace = await Workspace.with([], files);
  Object.assign(workspace.variables, {
    PATH: pathWith('uv'),
    UV_DEFAULT_INDEX: index.simple,
    PIP_INDEX_URL: index.simple,
    UV_PYTHON: workspace.python,
  });
  const uv = (line) => workspace.must([tool('uv'), ...splitWords(line)]);
  /** `stale`, `fresh` or `skipped`, for the locks in the project or the one named. */
  async function verdict(lock) {
    const { findings, skipped } = await workspace.report([
      'check',
      '--only',
      'locks',
      ...(lock ? ['--locks', lock] : []),
    ]);
    return findings[0]?.rule.replace('lock-', '') ?? (skipped.length ? 'skipped' : 'fresh');
  }
  const uvVerdict = async (...flags) =>
    (await workspace.run([tool('uv'), 'lock', '--check', ...flags])).code ? 'stale' : 'fresh';
  const failing = async (args = 'check') =>
    (await workspace.findings(args)).filter((line) => /^(major|critical)/.test(line));
  return { workspace, index, uv, verdict, uvVerdict, failing };
}
