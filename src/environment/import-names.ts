import type { Environment } from './environment.js';
import { askInterpreter, type InterpreterTarget } from './target.js';

/** The import names of packages. For one that is gone or lists no files, its own name has to do. */
export async function importNames(
  target: InterpreterTarget,
  { distributions }: Environment,
  names: readonly string[],
): Promise<Map<string, string[]>> {
  const installed = names.flatMap((name) => distributions.get(name) ?? []);
  const paths = installed.map(({ metadataPath }) => metadataPath);
  const answers = paths.length
    ? await askInterpreter<string[][]>(target, new URL('./python/modules.py', import.meta.url), { paths })
    : [];
  const listed = new Map(installed.map((distribution, i) => [distribution.name, answers[i] ?? []]));
  return new Map(
    names.map((name) => {
      const modules = listed.get(name);
      const isGuessed = !modules || (!modules.length && distributions.get(name)?.source?.editable);
      return [name, isGuessed ? [name.replaceAll('-', '_')] : modules];
    }),
  );
}
