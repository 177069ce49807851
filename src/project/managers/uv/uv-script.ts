import { displayPath } from '../../../io/paths.js';
import { parseToml } from '../../../io/toml.js';
import { samePythonBounds } from '../../../packaging/equivalence.js';
import { at, text, texts } from '../../lenient.js';
import { combineVerdicts, stale, unknown } from '../../locks/freshness.js';
import type { ProjectFiles } from '../../project-files.js';
import { type Freshness, MAIN_GROUP } from '../../project.js';
import { pyprojectIn } from '../pyproject/workspace.js';
import { compareManifestTable, compareWithLocked } from './uv-freshness.js';
import type { UvLock } from './uv-model.js';
import { compareSettings } from './uv-settings-freshness.js';

/** A script's lock is compared with its PEP 723 block, which stands in for a `pyproject.toml`. */
export function scriptFreshness(lock: UvLock, script: string, files: ProjectFiles): Freshness {
  const block = /^# \/\/\/ script[ \t]*\n((?:#(?: .*)?\n)*?)# \/\/\/[ \t]*$/m.exec(files.text(script) ?? '')?.[1];
  if (block === undefined) {
    return unknown(`there is no \`${files.name(script)}\` with a \`# /// script\` block to compare it with`);
  }
  const metadata = parseToml(block.replace(/^# ?/gm, ''), displayPath(script));

  const manifest = pyprojectIn(lock.root);
  const inScript = (path: string): string => (path === manifest ? script : path);
  const asProject: ProjectFiles = {
    ...files,
    toml: (path) => (path === manifest ? { tool: metadata.tool } : undefined),
    name: (path) => files.name(inScript(path)),
    locate: (path) => ({ file: files.name(inScript(path)) }),
  };
  const { document, root } = lock;
  const context = {
    root,
    files: asProject,
    folders: new Map<string, string>(),
    requiresPython: text(document['requires-python']) ?? '',
  };
  const lines = texts(metadata.dependencies).map((line) => ({ group: MAIN_GROUP, key: 'dependencies', text: line }));
  const file = files.name(script);
  const python = text(metadata['requires-python']);

  return combineVerdicts([
    compareWithLocked(lines, at(document, 'manifest', 'requirements'), context),
    python === undefined || samePythonBounds([python], [context.requiresPython])
      ? undefined
      : stale(`${file} asks for Python \`${python}\`, but it was locked for \`${context.requiresPython}\``, { file }),
    ...compareManifestTable(document, context),
    ...compareSettings(lock, context),
  ]);
}
