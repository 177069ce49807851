import { createHash } from 'node:crypto';
import { compareText, groupBy, unique, uniqueBy } from '../../base/collections.js';
import { formatCodeList } from '../../base/text.js';
import type { Dependencies } from '../../baseline/dependency-graph.js';
import type { Import } from '../../environment/project-imports.js';
import { isWithin, topLevel } from '../../packaging/module.js';
import { problem, type Problem } from '../problem.js';

/** What deep.py found in one distribution. */
export interface Contents {
  readonly files: readonly { readonly file: string; readonly state: 'modified' | 'missing' | 'unreadable' }[];
  /** Libraries that the loader would not find. */
  readonly needs: readonly { readonly file: string; readonly library: string }[];
  readonly libraries: readonly string[];
}

/** The GPU driver's libraries are absent wherever there is no GPU, and numba tries each threading layer in turn. */
const OPTIONAL_LIBRARY = /^lib(?:cuda|nvidia-[\w-]+|nvcuvid|amdhip64|python[\d.]+)\.so/;
const OPTIONAL_EXTENSION = /^numba\/np\/ufunc\/(?:tbb|omp)pool/;

export function damagedContents(contents: ReadonlyMap<string, Contents>): Problem[] {
  // A package may load another's library by hand first, as PyTorch does with CUDA's.
  const installed = new Set([...contents.values()].flatMap(({ libraries }) => libraries));

  return [...contents].flatMap(([name, { files, needs }]) => [
    ...modifiedFiles(name, files),
    ...missingLibraries(name, needs, installed),
  ]);
}

const byFile = (a: { file: string }, b: { file: string }): number => compareText(a.file, b.file);

function modifiedFiles(name: string, files: Contents['files']): Problem[] {
  if (!files.length) return [];
  const descriptions = [...groupBy(files.toSorted(byFile), ({ state }) => state)].map(([state, group]) => {
    const names = group.map(({ file }) => file);
    return `${formatCodeList(names, 3)} ${names.length > 1 ? 'are' : 'is'} ${state}`;
  });
  const paths = files.map(({ file }) => file).sort();
  const digest = createHash('sha256').update(paths.join()).digest('hex').slice(0, 8);
  const detail = paths.length > 3 ? `${paths.length} files, ${digest}` : paths.join(', ');
  const fix = `Run \`pip install --force-reinstall --no-deps\` on this version of ${name}, and find out what changed it.`;
  return [
    problem('file-modified', name, detail, `${name} differs from its RECORD: ${descriptions.join('; ')}.`, { fix }),
  ];
}

function missingLibraries(name: string, needs: Contents['needs'], installed: ReadonlySet<string>): Problem[] {
  const missing = needs.filter(
    ({ file, library }) => !installed.has(library) && !OPTIONAL_LIBRARY.test(library) && !OPTIONAL_EXTENSION.test(file),
  );
  return uniqueBy(missing.toSorted(byFile), ({ library }) => library).map(({ file, library }) => {
    const message = `\`${file}\` of ${name} needs \`${library}\`, which is not on this machine.`;
    return problem('library-missing', name, library, message, {
      fix: `Install the system package that has \`${library}\`.`,
    });
  });
}

/** `modules` has the import names of each installed package. `declaredElsewhere` also has those for other platforms. */
export function undeclaredImports(
  imports: readonly Import[],
  modules: ReadonlyMap<string, readonly string[]>,
  { packages, graph }: Dependencies,
  declaredElsewhere: readonly string[] = [],
): Problem[] {
  const declared = new Set([
    ...Object.keys(packages).filter((name) => packages[name]?.declared || packages[name]?.own),
    ...declaredElsewhere,
  ]);
  // Asking for an extra, or for a package with no code of its own, is asking for what it brings.
  for (const name of declared) {
    for (const edge of graph.get(name) ?? []) {
      if (edge.marker || packages[name]?.own || !modules.get(name)?.length) declared.add(edge.name);
    }
  }
  const owners = groupBy(
    [...modules].flatMap(([name, own]) => own.map((module) => ({ name, module }))),
    ({ module }) => topLevel(module),
  );
  const undeclared = imports.flatMap((item) => {
    const providers = (owners.get(topLevel(item.module)) ?? []).filter(({ module }) => isWithin(item.module, module));
    return item.guarded || providers.some(({ name }) => declared.has(name))
      ? []
      : providers.slice(0, 1).map(({ name }) => ({ ...item, name }));
  });
  return [...groupBy(undeclared, ({ name }) => name)].map(([name, found]) =>
    problem('import-undeclared', name, '', `The project imports ${name}, but does not declare it.`, {
      importedBy: unique(found.map(({ file }) => file)),
      fix: `Add \`${name}\` to the project's requirements.`,
      location: { file: found[0].file, line: found[0].line },
    }),
  );
}
