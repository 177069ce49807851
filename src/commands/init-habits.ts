// What a repository's other tools mean for PyGuard's set-up.
import { join } from 'node:path';
import type { Folders } from '../base/runtime.js';
import { withLineEndingsOf } from '../base/text.js';
import { readIfFile } from '../io/files.js';
import { expandGlob } from '../io/find-files.js';
import { parseYaml } from '../io/yaml.js';
import { at, tables, text } from '../project/lenient.js';
import type { Changes } from './init-files.js';

const IGNORED = "# PyGuard's baselines have one line for each package.\n.pyguard/\n";
const RENOVATE_FILES = '{,.github/,.gitlab/}{renovate.json,renovate.json5,.renovaterc,.renovaterc.json}';

function textsOf({ repositoryFolder }: Folders, glob: string): string {
  return expandGlob(repositoryFolder, glob).map(readIfFile).join('\n');
}

/** prettier would spread a baseline over many lines, and so reject each pull request that moves one. */
export function formatterChanges(folders: Folders, action: 'add' | 'remove'): Changes {
  const old = readIfFile(join(folders.repositoryFolder, '.prettierignore'));
  const lines = withLineEndingsOf(old, IGNORED);
  if (action === 'remove') {
    return new Map(old.includes(lines) ? [['.prettierignore', old.replace(lines, '') || undefined]] : []);
  }
  const usesPrettier =
    /prettier/.test(textsOf(folders, '{.pre-commit-config.y*ml,package.json}')) ||
    expandGlob(folders.repositoryFolder, '.prettier*').length > 0;
  if (!usesPrettier || old.includes('.pyguard')) return new Map();
  return new Map([['.prettierignore', `${old}${!old || old.endsWith('\n') ? '' : '\n'}${lines}`]]);
}

/** The checks that a new folder of baselines would fail. */
export function habitNotes(folders: Folders): string[] {
  const checks = textsOf(folders, '{.pre-commit-config.y*ml,tox.ini,noxfile.py,.github/workflows/*}');
  const tools = [
    'check-manifest',
    'check-sdist',
    'pretty-format-json',
    'biome-',
    'reuse lint',
    'reuse-tool',
    'reuse-action',
  ];
  const found = tools.filter((tool) => checks.includes(tool)).map((tool) => tool.replace(/^(reuse|biome).*/, '$1'));
  return [...new Set(found)].map(
    (tool) => `Your checks use ${tool}. Let it pass over the folder .pyguard, or it may reject the baselines.`,
  );
}

/** The bot that opens pull requests for the project's Python dependencies, if there is one. */
export function updatingBot(folders: Folders): 'Dependabot' | 'Renovate' | undefined {
  const ofRenovate = textsOf(folders, RENOVATE_FILES);
  const isLimited = /enabledManagers/.test(ofRenovate) && !/pep621|poetry|pip[-_]/.test(ofRenovate);
  if (ofRenovate && !isLimited) return 'Renovate';
  const config = textsOf(folders, '.github/dependabot.y*ml');
  const updates = config ? tables(at(parseYaml(config, '.github/dependabot.yml'), 'updates')) : [];
  const isForPython = updates.some(
    (update) =>
      /^(?:pip|uv)$/.test(text(update['package-ecosystem']) ?? '') && update['open-pull-requests-limit'] !== 0,
  );
  return isForPython ? 'Dependabot' : undefined;
}
